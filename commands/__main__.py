"""`python -m commands` in a checkout is `metapol` once installed."""

from .main import main

raise SystemExit(main())
