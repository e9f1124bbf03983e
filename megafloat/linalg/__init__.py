"""Operators, preconditioners and block GMRES, written against a back end's array namespace."""
