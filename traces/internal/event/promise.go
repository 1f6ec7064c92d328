package event

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// decodeReport reads what a promise reports.
func (d *decoder) decodeReport(o *object, form *form, e *Event) {
	first := form.report[0]
	switch {
	case e.FromSlot && o.present.has(first.key):
		d.fail(`a promise with "fromSlot" has no %q: list its votes as "votes":[{"slot":…,%[1]q:…,…}]`, first.Name)
	case !e.FromSlot && o.given(votesKey):
		d.fail(`"votes" needs "fromSlot": add that, or report one slot's vote with %q`, first.Name)
	case first.Holds == protocol.Unused:
	case e.FromSlot && o.present.has(votesKey):
		d.decodeEntries(o, form, e)
		e.Missing |= form.Fills & (1 << protocol.Votes)
	case o.present.has(first.key):
		d.decodeFields(o, form, form.report, e)
	default:
		if e.Missing |= 1 << first.Holds; o.present&form.reportKeys != 0 {
			other := o.name((o.present & form.reportKeys).first())
			e.Warning = new(fmt.Sprintf("this %s has no %q, so its %q is ignored, and it is taken to report the truth: add %[2]q", form.Type, first.Name, other))
		}
	}
}

// decodeVotesBySlot reads the last votes that an event other than a promise shows from a slot on.
func (d *decoder) decodeVotesBySlot(o *object, form *form, e *Event) {
	if !e.MBal.None() || e.Val != "" {
		d.fail(`a %s with "fromSlot" can't have one vote for all its slots: list them as "votes":[{"slot":…,%q:…,…}]`, form.Type, form.entry[0].Name)
	}
	e.Missing &^= 1<<protocol.LastBallot | 1<<protocol.Value
	d.decodeEntries(o, form, e)
}

// decodeEntries reads the votes of an event that holds from a slot on.
func (d *decoder) decodeEntries(o *object, form *form, e *Event) {
	var reports []Report
	for entry := range d.objects(o, votesKey) {
		var listed terms.Slot
		if err := listed.Read(d.need(entry, slotKey), &d.speller); err != nil || listed.Name != "" {
			d.fail(`"votes" lists slot %s: an event with "fromSlot" covers integer slots only`, jsontext.Excerpt(entry.raw(slotKey), 60))
		}
		one, fields := Event{Missing: e.Missing}, form.entry
		if form.report != nil && !entry.present.has(fields[0].key) {
			fields = fields[1:] // a promise's entry with no ballot reports no vote
		}
		d.decodeFields(entry, form, fields, &one)
		d.checkKeys(entry, form, form.entryKeys|setOf(slotKey), &one)
		if e.Warning = cmp.Or(e.Warning, one.Warning); listed.N >= e.Slot.N {
			report := one.Report()
			report.Slot = listed.N
			reports = append(reports, report)
		}
	}
	slices.SortStableFunc(reports, func(r, s Report) int { return cmp.Or(cmp.Compare(r.Slot, s.Slot), s.Bal.Compare(r.Bal)) })
	if len(reports) > 0 {
		e.lists().Reports = slices.CompactFunc(reports, func(r, s Report) bool { return r.Slot == s.Slot })
	}
}

// decodeVotes reads a list of ballots with their values.
func (d *decoder) decodeVotes(o *object, k key, e *Event) {
	if o.raw(k) == "[]" {
		return
	}
	for entry := range d.objects(o, k) {
		d.checkKeys(entry, &d.forms[0], setOf(balKey, valKey), e)
		vote := Vote{d.ballot("bal", d.need(entry, balKey)), d.speller.Canonical(d.need(entry, valKey))}
		e.lists().M2av = append(e.M2av(), vote)
	}
}

// M2av returns the event's list of votes.
func (e *Event) M2av() []Vote {
	if e.Lists == nil {
		return nil
	}
	return e.Lists.M2av
}

// Reports returns what a fromSlot event says of the slots that it lists.
func (e *Event) Reports() []Report {
	if e.Lists == nil {
		return nil
	}
	return e.Lists.Reports
}

// elements yields the JSON of each element of the list with that name. A missing list is empty.
func (d *decoder) elements(name, raw string) iter.Seq[string] {
	return func(yield func(string) bool) {
		switch {
		case raw == "" || raw == "null" || raw == "[]":
		case raw[0] != '[':
			d.fail("%q is %s: give a list", name, jsontext.Excerpt(raw, 60))
		default:
			gjson.Parse(raw).ForEach(func(_, element gjson.Result) bool { return d.err == nil && yield(element.Raw) })
		}
	}
}

// objects yields each element of a list.
func (d *decoder) objects(o *object, k key) iter.Seq[*object] {
	return func(yield func(*object) bool) {
		var scanner jsontext.Scanner
		entry := object{keys: o.keys}
		for raw := range d.elements(o.name(k), o.raw(k)) {
			if raw[0] != '{' {
				d.fail("%q lists %s: give objects, as docs/format.md shows", o.name(k), jsontext.Excerpt(raw, 60))
				return
			}
			scanner.Scan(raw, 0)
			if entry.fill(scanner.Members); !yield(&entry) {
				return
			}
		}
	}
}

// IsUnlogged reports whether the event is a promise that did not log its report.
func (e *Event) IsUnlogged(s *setup.Setup) bool {
	if e.Missing == 0 {
		return false
	}
	report := s.Message(e.Kind).Report
	return report != nil && e.Missing.Has(report[0].Holds)
}
