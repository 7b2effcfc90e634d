from yorklab.commands.main import main

raise SystemExit(main())
