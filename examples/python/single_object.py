"""Avro's single-object encoding: two marker bytes, the schema's fingerprint, then the record."""

import io
from pathlib import Path

import fastavro
from fastavro.schema import fingerprint, load_schema, to_parsing_canonical_form

SCHEMAS = Path(__file__).resolve().parents[2] / "schemas"


class Codec:
    """Reads and writes the records of one file in schemas/, such as "event" or "rank"."""

    def __init__(self, name):
        self.schema = load_schema(str(SCHEMAS / f"{name}.avsc"))
        self.header = b"\xc3\x01" + bytes.fromhex(fingerprint(to_parsing_canonical_form(self.schema), "CRC-64-AVRO"))

    def encode(self, record):
        body = io.BytesIO()
        fastavro.schemaless_writer(body, self.schema, record)
        return self.header + body.getvalue()

    def decode(self, value):
        if not value.startswith(self.header):
            raise ValueError(f"another schema wrote this record: {value[:10].hex()}")
        return fastavro.schemaless_reader(io.BytesIO(value[len(self.header) :]), self.schema)
