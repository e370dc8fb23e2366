import sys

from hullwave.cli import main

sys.exit(main())
