"""``python -m cvxbook`` is the command ``cvxbook``."""

from cvxbook.publish.course.teach._command import main

if __name__ == "__main__":
    main()
