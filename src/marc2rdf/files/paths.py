"""What the public functions take for a file's or a folder's name."""

import os

PathLike = str | os.PathLike[str]
