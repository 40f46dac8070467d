"""The functions that users call, and the result objects that print, draw and export themselves.

This folder joins the ones below it, so that an analysis needs to know nothing of files or pictures.
"""
