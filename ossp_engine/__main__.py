import sys

from ossp_engine.cli import main

sys.exit(main())
