package profile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/itchyny/gojq"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// appendEvent writes an object that a program gave, with the common fields that it lacks.
func (m *Mapper) appendEvent(dst []byte, event map[string]any, r *rule, limit int) (_ []byte, err error) {
	s := m.profile.schema
	eventType, err := s.checkEvent(event, r)
	if err != nil {
		return dst, err
	}
	dst = jsontext.AppendQuoted(append(dst, `{"type":`...), eventType)
	if event[unloggedField] != nil && r.isDraft(eventType) {
		dst = append(dst, unloggedMember...)
	}
	for _, name := range s.names {
		if v, own := event[name]; own && name != "type" && name != unloggedField {
			dst = append(append(append(dst, ',', '"'), name...), '"', ':')
			if dst, err = appendField(dst, name, v, limit); err != nil {
				return dst, fmt.Errorf("%s: %w", name, err)
			}
		} else if shared := s.commonField(r, eventType, name, event); shared != nil {
			if dst, err = shared.append(m, dst); err != nil {
				return dst, err
			}
		}
	}
	return append(dst, '}', '\n'), nil
}

// commonField returns what `common` gives for a field that a program's event lacks, or nil.
func (s *schema) commonField(r *rule, eventType, name string, event map[string]any) *member {
	if shared := findMember(r.common, name); shared != nil && s.hasField(eventType, name) && (name != "slot" || event["fromSlot"] == nil) {
		return shared
	}
	return nil
}

func appendField(dst []byte, name string, v any, limit int) ([]byte, error) {
	if name == "ts" { // a time may be rounded
		if text, ok := v.(string); ok {
			return appendTime(dst, text), nil
		}
		if time, ok := v.(float64); ok && time-time == 0 {
			return strconv.AppendFloat(dst, time, 'f', -1, 64), nil
		}
	}
	return appendValue(dst, v, 0, limit)
}

// checkEvent checks a program's event as the compiler checks one under `emit`.
func (s *schema) checkEvent(event map[string]any, r *rule) (eventType string, err error) {
	eventType, _ = event["type"].(string)
	if err := cmp.Or(s.checkSpec(eventType), s.checkFields(event), s.checkEntries(event)); err != nil {
		return "", err
	}
	if unlogged, ok := event[unloggedField]; ok && unlogged != true {
		return "", fmt.Errorf("write `%s: true`, or leave the key out", unloggedField)
	}
	votes, _ := event["votes"].([]any)
	for _, entry := range votes {
		vote, ok := entry.(map[string]any)
		if !ok {
			return "", fmt.Errorf("votes lists %s; make each entry an object: {slot: ..., mbal: ..., mval: ...}", gojq.Preview(entry))
		}
		if err := s.checkFields(vote); err != nil {
			return "", fmt.Errorf("votes: %w", err)
		}
	}
	if event["type"] != nil && eventType == "" {
		return "", s.check("", nil)
	}
	return eventType, s.checkOutput(r, eventType, func(name string) bool { return event[name] != nil || findMember(r.common, name) != nil })
}

// checkEntries checks the fields of each log entry that an event lists.
func (s *schema) checkEntries(event map[string]any) error {
	for _, name := range s.entryLists {
		entries, _ := event[name].([]any)
		for _, entry := range entries {
			fields, ok := entry.(map[string]any)
			if !ok {
				return fmt.Errorf("%s lists %s; make each entry an object, as in {%s: ...}, or give their count", name, gojq.Preview(entry), s.fields[name].entryValue)
			}
			if err := s.checkFields(fields); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

// checkFields refuses unknown fields and null, which is what jq makes of a path
// that is not there. It names the first in order, so that errors are repeatable.
func (s *schema) checkFields(object map[string]any) error {
	var wrong []string
	for name, v := range object {
		if !slices.Contains(s.names, name) || v == nil && object[s.fields[name].ballot] != -1 && !s.fields[name].mayBeNobody {
			wrong = append(wrong, name)
		}
	}
	if wrong == nil {
		return nil
	}
	name := slices.Min(wrong)
	switch {
	case name == rememberKey:
		return fmt.Errorf("`%s` is no field of an event; output it apart: {type: ...}, {%[1]s: ...}", rememberKey)
	case !slices.Contains(s.names, name):
		return errors.New(unknownKey("event field", name, s.names))
	case s.fields[name].mayBeNoBallot:
		return fmt.Errorf("%s is null; mend its path, or write (PATH // -1) if that means no vote", name)
	}
	return fmt.Errorf("%s is null; mend its path, or give a default: (PATH // DEFAULT)", name)
}
