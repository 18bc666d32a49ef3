"""Files for tests: made and read back with other libraries than the product's own."""

import csv
import io
import json
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl.utils.escape import unescape


def content_of(response):
    content = response.getvalue()
    assert response.status_code == 200, content[:1000]
    assert int(response["Content-Length"]) == len(content)
    return content


def lines_of(response):
    return [json.loads(line) for line in content_of(response).decode().splitlines()]


def csv_of(response):
    return list(csv.reader(io.StringIO(content_of(response).decode(), newline="")))


def sheets_of(response):
    book = openpyxl.load_workbook(io.BytesIO(content_of(response)))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    return {
        sheet.title: [[unescape(cell) if isinstance(cell, str) else cell for cell in row] for row in sheet.values]
        for sheet in book
    }


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def open_document(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(
        f"<table:table-row>{''.join(cell.format(escape(each)) for each in row)}</table:table-row>" for row in rows
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ["office", "table", "text"]
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<office:spreadsheet><table:table table:name="A">{body}</table:table></office:spreadsheet>'
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{table}</office:body></office:document-content>",
        )
    return file.getvalue()


def old_workbook(heading, number, code):
    """An .xls file with one heading, and under it one number in the format `code`."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def text(value):
        return struct.pack("<HB", len(value), 0) + value.encode("latin-1")

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    styles = record(0x41E, struct.pack("<H", 164) + text(code)) + record(0xE0, bytes(20))
    styles += record(0xE0, struct.pack("<HH16x", 0, 164))
    head = start(5) + styles
    book = head + record(0x85, struct.pack("<IHBB", len(head) + 17, 0, 1, 0) + b"A") + record(0xA)
    cells = record(0x204, bytes(6) + text(heading)) + record(0x203, struct.pack("<HHHd", 1, 0, 1, number))
    stream = (book + start(0x10) + cells + record(0xA)).ljust(4096, b"\0")

    # The container: a header, a table of sectors, a directory, and the stream in eight sectors.
    def entry(name, kind, child, sector, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", name, len(name), kind, 1, -1, -1, child, sector, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def upload(content, name="table.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def exported_in_the_admin(client, list_path, query="", **chosen):
    pages = client.pages
    job = pages.post(f"{list_path}export/{query}", {"form": "jsonl", **chosen})
    assert job.status_code == 302, job.context["form"].errors
    return lines_of(pages.get(job.url.replace("change", "fetch")))
