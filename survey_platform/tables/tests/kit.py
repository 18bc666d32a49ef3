"""Files for tests: made and read back with other libraries than the product's own."""

import csv
import io
import json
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
