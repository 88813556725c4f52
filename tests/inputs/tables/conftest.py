from tests.support.folders import plan  # noqa: F401
