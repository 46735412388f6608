"""The command line: a thin front end over `metapol_core`."""
