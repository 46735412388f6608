"""One module for each command, named after it.

The first line of a module's docstring is the command's help. `configure(parser)` adds its arguments, and
`run(args)` returns an `Output`.
"""
