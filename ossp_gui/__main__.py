from ossp_gui.app import main

raise SystemExit(main())
