"""Scenarios."""

import typer

commands = typer.Typer()
