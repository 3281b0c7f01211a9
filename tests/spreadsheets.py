"""Workbooks for tests."""

import io

import openpyxl


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in sheets.items():
        sheet = book.create_sheet(name)
        for row in grid:
            sheet.merge_cells(row) if isinstance(row, str) else sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()
