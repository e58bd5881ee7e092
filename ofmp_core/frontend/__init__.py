"""The doors through which the dashboard reaches what `ofmp_core` does not make public.

They only pass names on, so that a module can move with one line changed here. Nothing in them is
promised to other programs.
"""
