from yorklab.cli import main

raise SystemExit(main())
