package opensearch

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"hash/fnv"
	"slices"
	"strings"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
	"searchd/internal/metadata/facet"
	"searchd/internal/text/phrase"
)

// The fields of a document in OpenSearch. It analyses none of them beyond cutting at spaces.
const (
	audienceField = "audience"
	// anyField has all terms, and those with inPrefix the terms of one Field.
	anyField, inPrefix = "any", "in_"
	// Those with unitsPrefix have a Field's units in order, for phrases.
	unitsPrefix = "units_"
	// Those with lengthPrefix are absent where they would be 0.
	lengthPrefix = "length_"
	// extensionsField has the values of all facets that profiles add, so that no record can add a field.
	extensionsField = "extensions"
	// tableField is what scores are worked out from.
	tableField   = "table"
	derivedField = "derived"
)

func mapping(n notes) object {
	number, term := object{"type": "long"}, object{"type": "keyword", "doc_values": false}
	value := object{"type": "keyword", "ignore_above": 10_000} // Lucene takes no longer term
	bytesOnly := object{"type": "binary", "doc_values": true}
	fields := object{
		"id": object{"type": "keyword", "index": false}, "sequence": object{"type": "long", "index": false},
		"date": number, "published": number, "begin": number, "end": number,
		audienceField: term, anyField: term, extensionsField: value, tableField: bytesOnly, derivedField: bytesOnly,
	}
	for f := range engine.Field(engine.FieldCount) {
		fields[inPrefix+f.String()] = object{"type": "keyword", "doc_values": false, "copy_to": anyField}
		fields[unitsPrefix+f.String()] = object{"type": "text", "analyzer": "whitespace", "norms": false}
		fields[lengthPrefix+f.String()] = object{"type": "integer", "index": f == engine.Title}
	}
	for _, name := range append(facet.Names(), facet.Private()...) {
		field, _ := facetField(name)
		fields[field] = value
	}
	return object{"_meta": n, "dynamic": "strict", "_source": object{"enabled": false}, "properties": fields}
}

// facetField returns the field that has a facet's values, and what stands before each there.
func facetField(name string) (field, prefix string) {
	if strings.HasPrefix(name, facet.OfExtension("")) {
		return extensionsField, hex.EncodeToString([]byte(name)) + ":"
	}
	return "facet_" + name, ""
}

func prefixed(prefix string, values []string) []string {
	all := make([]string, len(values))
	for i, value := range values {
		all[i] = prefix + value
	}
	return all
}

// hashed is short, and the same for equal texts only.
func hashed(text string) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:15])
}

// shortened keeps a term within what the cluster takes as one token.
func shortened(term string) string {
	const kept = 200 // bytes
	if len(term) <= kept {
		return term
	}
	return strings.ToValidUTF8(term[:kept], "") + "." + hashed(term)
}

// spacedUnits turns the form of a text into tokens with spaces between.
func spacedUnits(form []byte) string {
	var spaced strings.Builder
	for piece := range phrase.Pieces(form) {
		spaced.WriteString(shortened(piece) + " ")
	}
	return spaced.String()
}

// A table is a document's StoredFacts, and then for each term the hash of its key and its frequencies, in
// order of hash. Two terms with one hash could sway a score, about once in ten million, but never a match.
const tableEntry = 8

func hashOfKey(key string) uint32 {
	sum := fnv.New32a()
	_, _ = sum.Write([]byte(key)) // a hash cannot fail
	return sum.Sum32()
}

func tableOf(d *document.Document) []byte {
	entries := make([]uint64, len(d.Terms))
	for i, term := range d.Terms {
		entries[i] = uint64(hashOfKey(d.Keys[term.Number]))<<32 | uint64(term.Frequencies)
	}
	slices.Sort(entries)
	table, _ := binary.Append(d.Encode(), binary.BigEndian, entries) // they have a fixed size
	return table
}

func frequenciesIn(table []byte, term engine.Term) document.Frequencies {
	hash := hashOfKey(document.Key(term))
	for entry := range slices.Chunk(table[document.StoredSize:], tableEntry) {
		if binary.BigEndian.Uint32(entry) == hash {
			return document.Frequencies(binary.BigEndian.Uint32(entry[4:]))
		}
	}
	return 0
}

func sourceOf(d *document.Document) object {
	source := object{
		"id": d.ID, "sequence": d.Sequence, audienceField: d.SeenBy, tableField: tableOf(d), derivedField: []byte(d.Derived),
		"date": d.Facts.Date, "published": d.Dates.Published, "begin": d.Dates.Begin, "end": d.Dates.End,
	}
	for f, text := range bytes.Split(d.Texts, []byte{document.FieldEnd})[:engine.FieldCount] {
		var terms, values []string
		for _, term := range d.Terms {
			if term.In(f) > 0 {
				terms = append(terms, shortened(d.Keys[term.Number]))
			}
		}
		for value := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == document.ValueEnd }) {
			values = append(values, spacedUnits(value))
		}
		if name := engine.Field(f).String(); terms != nil {
			if source[inPrefix+name], source[unitsPrefix+name] = terms, values; d.Facts.Lengths[f] > 0 {
				source[lengthPrefix+name] = d.Facts.Lengths[f]
			}
		}
	}
	for _, f := range d.Facets {
		if field, prefix := facetField(f.Name); len(f.Values) > 0 {
			others, _ := source[field].([]string)
			source[field] = append(others, prefixed(prefix, f.Values)...)
		}
	}
	return source
}

// actionsOf returns a change's lines in a bulk request: always two documents, in one shard. One that the
// record does not need is empty rather than deleted, since the cluster soon forgets the version of a deletion.
func actionsOf(c *document.Cutter, change engine.Change, batchSequence int64) (actions [2][]byte) {
	documents, key := c.Documents(change), hashed(change.ID)
	for i, prefix := range [...]string{document.RecordPrefix, document.PublicPrefix} {
		source := object{}
		if i < len(documents) {
			source = sourceOf(documents[i])
		}
		actions[i] = indexAction(prefix+key, key, cmp.Or(change.Sequence, batchSequence), source)
	}
	return actions
}

func indexAction(id, routing string, version int64, source object) []byte {
	return appendLine(appendLine(nil, object{"index": object{"_id": id, "routing": routing, "version": version, "version_type": "external"}}), source)
}
