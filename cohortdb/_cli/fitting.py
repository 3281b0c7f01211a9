"""Fitting tables to margins."""

import typer

commands = typer.Typer()
