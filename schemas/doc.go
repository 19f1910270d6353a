// Package schemas turns bytes into edge events, and results into bytes.
//
// An event adds weight to an edge or subtracts it. Under upsert semantics it instead sets or removes
// a row, which holds one edge. A [Decoder] reads events from JSON and Avro in a feed's own shape,
// and appends them to a [Batch] without allocating.
//
// A [Record] is a result. An [Encoder] writes records and a [RecordDecoder] reads them back. The
// .avsc files beside this one define the event and each record.
//
// A framing says which schema wrote a value:
//
//	C3 01  fingerprint (8 bytes, little-endian)  Avro          single-object encoding
//	00     schema id (4 bytes, big-endian)       Avro or JSON  Confluent's, for a registry
package schemas
