"""The most that maintplan accepts. Each lies well above what a large airline brings; docs/files.md lists them."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 300 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ROWS = 3_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 40_000_000

MAX_CONFIG_BYTES = 10 * MEGABYTE
MAX_NESTING = 32
MAX_CONFIG_VALUES = 500_000  # keys, values and the two ends of each list or mapping, with every alias written out

MAX_REQUEST_BYTES = 100 * MEGABYTE
MAX_JSON_VALUES = 4_000_000

MAX_PERIODS = 4_000
MAX_ACTIONS = 16  # of one component
MAX_AIRCRAFT = 20_000
MAX_ITEMS = 1_500_000  # the tasks and components of all aircraft together
MAX_ITEM_PERIODS = 50_000_000  # of components alone, since their solvers keep numbers for each period
