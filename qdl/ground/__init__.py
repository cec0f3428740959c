"""Binarization, the grounders, ground programs and their checkers."""
