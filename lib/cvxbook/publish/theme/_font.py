"""How static/fonts/stix-two-math.woff2 was made. No build runs this; it needs `brotli`.

python -m cvxbook.publish.theme._font STIXTwoMath-Regular.otf
"""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.transformPen import TransformPen
from fontTools.ttLib import TTFont

# Latin, accents, Greek, punctuation, arrows, operators, brackets, and the mathematical alphabets.
CHARACTERS = (
    "20-7E,A0-FF,131,237,2C6-2DD,300-338,391-3F6,2000-2064,20D0-20EF,2100-214F,2190-22FF,"
    "2308-230B,23B4-23B5,23DC-23DF,25A0-25CB,2713,27C2,27E6-27FF,2A00-2A06,2A7D-2A7E,2AAF-2AB0,"
    "FE00-FE01,1D400-1D7FF"
)
# Nearer to TeX's. A browser would hang the index of y lower than that of x, and space lines apart.
CONSTANTS = {
    "SubscriptBaselineDropMin": 0,
    "SuperscriptBaselineDropMax": 330,
    "SuperscriptShiftUpCramped": 290,
    "FractionNumeratorShiftUp": 420,
    "FractionDenominatorShiftDown": 370,
    "FractionNumeratorDisplayStyleShiftUp": 680,
    "FractionDenominatorDisplayStyleShiftDown": 690,
    "FractionRuleThickness": 54,
    "RadicalRuleThickness": 58,
}
# Chromium leaves room for the widest size of a sign that stretches, whichever size it draws.
WIDEST = {"√": 830, "(": 500, ")": 500}


def narrow(font: TTFont, name: str, scale: float) -> None:
    """Scale one glyph horizontally."""
    outlines = font["CFF "].cff[0].CharStrings
    old, (width, bearing) = outlines[name], font["hmtx"][name]
    pen = T2CharStringPen(round(width * scale) - old.private.nominalWidthX, None)
    old.draw(TransformPen(pen, (scale, 0, 0, 1, 0, 0)))
    outlines[name] = pen.getCharString(old.private, old.globalSubrs)
    font["hmtx"][name] = round(width * scale), round(bearing * scale)


def adapt(font: TTFont) -> None:
    """Change the font so that browsers set it much as TeX would."""
    math, glyphs = font["MATH"].table, font.getBestCmap()
    for name, value in CONSTANTS.items():
        getattr(math.MathConstants, name).Value = value
    variants = math.MathVariants
    sizes = dict(
        zip(variants.VertGlyphCoverage.glyphs, variants.VertGlyphConstruction, strict=True)
    )
    for sign, widest in WIDEST.items():
        sign_sizes = sizes[glyphs[ord(sign)]]
        names = {size.VariantGlyph for size in sign_sizes.MathGlyphVariantRecord}
        for name in names | {part.glyph for part in sign_sizes.GlyphAssembly.PartRecords}:
            narrow(font, name, min(1, widest / font["hmtx"][name][0]))
    for construction in sizes.values():
        for size in construction.MathGlyphVariantRecord:
            if 1150 < size.AdvanceMeasurement < 1210:  # just short of \big, which would skip it
                size.AdvanceMeasurement = 1210
    for table in font["cmap"].tables:
        for prime in set(map(ord, "′″‴")) & table.cmap.keys():
            table.cmap[prime] = glyphs[prime].partition(".")[0] + ".ssty"  # not raised twice


if __name__ == "__main__":
    stix = TTFont(sys.argv[1])
    adapt(stix)
    options = subset.Options(
        hinting=False, desubroutinize=True, name_IDs=["*"], layout_features=["ccmp", "ss01"]
    )
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=subset.parse_unicodes(CHARACTERS))
    cutter.subset(stix)
    stix.flavor = "woff2"
    stix.save(Path(__file__).parent / "static/fonts/stix-two-math.woff2")
