"""`make figures`: every measured figure of the docs, computed through the extension."""
