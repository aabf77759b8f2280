"""Where pandas 2 needs other handling than later releases."""

import pandas as pd

IS_PANDAS_2 = pd.__version__.startswith("2.")
