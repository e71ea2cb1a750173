package catalog

import "slices"

// Audience is who is looking. The zero value is the public.
type Audience int

const (
	// Public is whoever has no key.
	Public Audience = iota
	// Internal is a holder of a key, or the command line.
	Internal
)

// Classified reports whether the record is marked 秘密 or above. Such a record
// must not be stored, and no message may repeat its content.
func (r *Record) Classified() bool {
	return r.restriction() == classified
}

// HiddenReason says why the public may not see the record, or is "" if it may.
// The reasons are "classified", "security-internal", "security-unrecognised",
// "not-shared", "not-open", "marking-unreadable" and "withdrawn"; the first that applies is given.
func (r *Record) HiddenReason() string {
	return hiddenReasons[r.restriction()]
}

var hiddenReasons = map[restriction]string{
	classified:    "classified",
	internalClass: "security-internal",
	unknownClass:  "security-unrecognised",
	unshared:      "not-shared",
	closed:        "not-open",
	unreadable:    "marking-unreadable",
	withdrawn:     "withdrawn",
}

// View returns what the audience may see of the record, or nil if it may not
// know that the record exists. The view can share memory with the record.
// The lists that every record's JSON has are empty rather than nil.
func (r *Record) View(audience Audience) *Record {
	restriction := r.restriction()
	switch {
	case restriction == classified:
		return nil
	case audience == Internal:
		return withLists(*r)
	case restriction > sensitive:
		return nil
	}
	view := *r
	view.Providers = publicParties(r.Providers)
	view.Maintainers = publicParties(r.Maintainers)
	view.Extensions = publicExtensions(r.Extensions)
	view.Originals, view.Services, view.Items = nil, nil, nil
	for _, service := range r.Services {
		if service.Type != "" {
			view.Services = append(view.Services, Service{Type: service.Type})
		}
	}
	for _, item := range r.Items {
		if max(restriction, item.restriction()) == unrestricted {
			item.Extensions = publicExtensions(item.Extensions)
			view.Items = append(view.Items, item)
		}
	}
	return withLists(view)
}

// publicParties copies what is public, so that a field added to Party stays
// hidden until it is named here.
func publicParties(parties []Party) []Party {
	var public []Party
	for _, p := range parties {
		if p.Name+p.Code+p.Department+p.Address+p.PostCode != "" {
			public = append(public, Party{
				Name: p.Name, Code: p.Code, Department: p.Department, Address: p.Address, PostCode: p.PostCode,
			})
		}
	}
	return public
}

func publicExtensions(extensions []Extension) []Extension {
	var public []Extension
	for i, e := range extensions {
		// One that holds a marking is hidden as an item is.
		if e.Public && max(extensionRestriction(extensions[i:i+1]), extensionRestriction(e.Children)) == unrestricted {
			e.Children = publicExtensions(e.Children)
			public = append(public, e)
		}
	}
	return public
}

func withLists(r Record) *Record {
	r.Keywords, r.Formats = orEmpty(r.Keywords), orEmpty(r.Formats)
	r.Providers, r.Categories = orEmpty(r.Providers), orEmpty(r.Categories)
	r.Sharing, r.Opening, r.Items = orEmpty(r.Sharing), orEmpty(r.Opening), orEmpty(r.Items)
	return &r
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// Tightened returns a copy of r with the stricter markings of an update that is
// otherwise refused, or nil if the update hides nothing that r shows. None of
// the update's text is taken over.
func (r *Record) Tightened(update *Record) *Record {
	result, changed := *r, false
	stricter := update.restriction()
	if stricter > max(r.restriction(), sensitive) {
		changed = true
		switch stricter {
		case withdrawn:
			result.Extensions = append(slices.Clip(r.Extensions), Extension{Name: "状态", Value: "已下架"})
		case unreadable:
			result.Extensions = append(slices.Clip(r.Extensions), Extension{Name: "开放类型", Value: "#N/A"})
		case closed:
			result.Opening = append(slices.Clip(r.Opening), Opening{Type: notOpen})
		case unshared:
			result.Sharing = append(slices.Clip(r.Sharing), Sharing{Type: notShared})
		case classified:
			result.Security = append(slices.Clip(r.Security), Security{Class: "秘密"})
		default:
			result.Security = append(slices.Clip(r.Security), Security{Class: "内部"})
		}
	}
	hidden := map[string]bool{}
	for i := range update.Items {
		if update.Items[i].restriction() != unrestricted {
			hidden[update.Items[i].Name] = true
		}
	}
	result.Items = slices.Clone(r.Items)
	for i := range result.Items {
		if item := &result.Items[i]; (hidden[item.Name] || stricter == sensitive) && item.restriction() == unrestricted {
			item.Opening = append(slices.Clip(item.Opening), Opening{Type: notOpen})
			changed = true
		}
	}
	if !changed {
		return nil
	}
	return &result
}
