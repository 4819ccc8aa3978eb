"""The Open-PSA Model Exchange Format.

Reading goes ``elements`` → ``definitions`` → ``logic`` and ``expressions``, and ``reader`` drives them.
"""
