"""Migration flow matrices."""

import typer

commands = typer.Typer()
