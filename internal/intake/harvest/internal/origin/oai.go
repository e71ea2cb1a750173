package origin

import (
	"cmp"
	"context"
	_ "embed" // for the formats
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"searchd/dictionaries"
	"searchd/internal/intake/harvest/internal/fetch"
)

//go:embed formats.tsv
var formats string

// askOAI sends the protocol's arguments in place of any that the operator's address has.
func (r *Reader) askOAI(ctx context.Context, arguments url.Values, probe bool) (*oaiAnswer, error) {
	answer, err := r.Client.Get(ctx, fetch.Request{URL: r.oaiAddress(arguments), Probe: probe})
	if err != nil {
		return nil, err
	}
	parsed, ok := parseOAI(answer.Body)
	if !ok {
		return nil, r.malformed()
	}
	return parsed, nil
}

func (r *Reader) oaiAddress(arguments url.Values) *url.URL {
	for _, name := range []string{"metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"} {
		arguments.Set(name, arguments.Get(name))
	}
	return r.address("", arguments)
}

func (r *Reader) probeOAI(ctx context.Context, format string) error {
	identity, err := r.askOAI(ctx, url.Values{"verb": {"Identify"}}, true)
	if err != nil {
		return err
	}
	given := r.address("", nil).Query()
	r.Days = !strings.Contains(identity.Granularity, "T")
	r.Tombstones = identity.Deleted == "persistent" && !given.Has("set") // a record that leaves a set is not reported to it
	offer, err := r.askOAI(ctx, url.Values{"verb": {"ListMetadataFormats"}}, false)
	if err != nil {
		return err
	}
	wanted := dictionaries.Rows(formats)
	if format = cmp.Or(format, given.Get("metadataPrefix")); format != "" {
		wanted = [][]string{{format, format}}
	}
	for _, row := range wanted {
		i := slices.IndexFunc(offer.Formats, func(f oaiFormat) bool { return strings.TrimSpace(f.Prefix) == row[0] })
		if i < 0 {
			i = slices.IndexFunc(offer.Formats, func(f oaiFormat) bool { return strings.TrimSpace(f.Namespace) == row[1] })
		}
		if i >= 0 {
			r.Format = strings.TrimSpace(offer.Formats[i].Prefix)
			return nil
		}
	}
	var offered []string
	for _, f := range offer.Formats {
		offered = append(offered, f.Prefix)
	}
	return fmt.Errorf("%s does not offer %s; its formats are %.300q", r.Name(), cmp.Or(format, "a format that searchd reads"), strings.Join(offered, ", "))
}

func (r *Reader) listOAI(ctx context.Context, ask Ask) (*oaiAnswer, error) {
	verb := []string{"ListRecords"}
	if ask.Listing {
		verb = []string{"ListIdentifiers"}
	}
	if ask.Position != "" && !r.repeatsArguments {
		answer, err := r.askOAI(ctx, url.Values{"verb": verb, "resumptionToken": {ask.Position}}, false)
		if err != nil || answer.Fault.Code != "badArgument" {
			return answer, err
		}
		r.repeatsArguments = true // as pycsw does, against the protocol
	}
	return r.askOAI(ctx, url.Values{
		"verb": verb, "metadataPrefix": {r.Format}, "from": {ask.Since}, "set": r.address("", nil).Query()["set"], "resumptionToken": {ask.Position},
	}, false)
}

func (r *Reader) readOAI(ctx context.Context, ask Ask, add func(Item) error) (page Page, err error) {
	answer, err := r.listOAI(ctx, ask)
	switch {
	case err != nil:
		return page, err
	case answer.Fault.Code == "badResumptionToken", answer.Fault.Code == "badArgument" && ask.Position != "":
		return page, ErrExpired
	case answer.Fault.Code != "" && answer.Fault.Code != "noRecordsMatch":
		return page, fmt.Errorf("%s refuses with %.40q: %.200q", r.Name(), answer.Fault.Code, r.Client.WithoutKey(answer.Fault.Text))
	case answer.Fault.Code == "" && !answer.isList:
		return page, r.malformed()
	}
	// pycsw 2 gives each record of a page the first one's header, and misspells the datestamp in it.
	sound := !slices.ContainsFunc(answer.records, func(record oaiRecord) bool { return record.Header.Stamp == "" })
	for _, record := range answer.records {
		item, err := r.oaiItem(record, sound, ask.Listing)
		if err == nil {
			err = add(item)
		}
		if err != nil {
			return page, err
		}
	}
	page.Total, _ = strconv.Atoi(answer.Token.Total) // it is optional
	if page.Next = strings.TrimSpace(answer.Token.Text); page.Next == "0" && !sound {
		page.Next = "" // and that is how it ends a list
	}
	// An empty list says nothing of whether its headers would be sound.
	if at, err := time.Parse(time.RFC3339, answer.Date); err == nil && ask.Position == "" && sound && (len(answer.records) > 0 || ask.Since != "") {
		if page.Since = at.UTC().Format(time.RFC3339); r.Days {
			page.Since = at.UTC().Format(time.DateOnly)
		}
	}
	return page, nil
}

func (r *Reader) oaiItem(record oaiRecord, sound, listing bool) (Item, error) {
	item := Item{ID: strings.TrimSpace(record.Header.ID), Stamp: strings.TrimSpace(record.Header.Stamp), Gone: record.Header.Status == "deleted"}
	if item.ID == "" {
		return item, r.malformed()
	}
	if item.Gone || listing {
		return item, nil
	}
	document, stated := record.metadata, ""
	if record.isDublinCore {
		document, stated = dublinCoreRow(record.metadata)
	}
	entry, err := r.entry(document)
	if entry.Original = string(record.metadata); !sound {
		item.ID, item.Stamp = cmp.Or(stated, entry.Record.ID, likeness(entry.Record)), ""
	}
	// Of the operator's own parameters, only the one that pycsw needs is known to be no secret.
	link := url.Values{"verb": {"GetRecord"}, "metadataPrefix": {r.Format}, "identifier": {item.ID}, "mode": r.address("", nil).Query()["mode"]}
	return from(entry, item.ID, item.Stamp, r.Name()+"?"+link.Encode(), namesIn(record.about)), err
}
