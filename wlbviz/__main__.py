import sys

from wlbviz.cli import main

sys.exit(main())
