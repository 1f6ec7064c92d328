// Package setup turns a trace's header and the flags into the constants of a run.
package setup

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Version is the version of the trace format.
const Version = 1

// Header is what a header line, a profile or the flags say. What they leave out is zero.
type Header struct {
	Spec                        string
	Acceptors, Faulty, Learners []string
	Weights                     Weights
	// Quorums has each kind of quorum, and Settings the JSON of the protocols' other keys.
	Quorums                                 map[string]Quorums
	Settings                                map[string]string
	InitialBallot                           json.RawMessage
	Infer, Allow                            []string
	PrunesDecided, InOrder, MidRun, Settled *bool
	GroupBy                                 string
	// ClockSkew is JSON.
	ClockSkew string

	// Place is where errors in it are reported.
	Place report.Place
	// Ignored has the members whose key is none of the above.
	Ignored []jsontext.Member
	// Merged is set if the events come from several logs. No key sets it.
	Merged bool
	// DigitsAsNumbers orders the strings in array ballots as people do, with "9" below "10".
	// No flag sets it: it shows whether a log with numbers there would pass.
	DigitsAsNumbers bool
}

// laterKeys are newer than the format. A stored trace may have a key like one of them, which therefore gets only a warning.
var laterKeys = []string{"learners", "groupBy", "inOrder", "midRun", "clockSkew", "weights", "settled"}

// HeaderKeys lists the keys of a header, but for the version.
func (c Catalog) HeaderKeys() []string {
	keys := []string{"spec", "acceptors", "faulty"}
	for _, kind := range c.Quorums() {
		keys = append(keys, kind.Key)
	}
	keys = append(keys, "initialBallot", "infer", "allow", "prunesDecided")
	keys = append(keys, slices.DeleteFunc(slices.Clone(laterKeys), c.HasOwn)...)
	for _, setting := range c.Settings() {
		keys = append(keys, setting.Key)
	}
	return keys
}

// IsHeader reports whether a JSON object is a header, and no event. In another
// program's log, only the version tells.
func IsHeader(members []jsontext.Member, foreign bool) bool {
	has := func(key string) bool {
		return slices.ContainsFunc(members, func(m jsontext.Member) bool { return strings.EqualFold(m.Key, key) })
	}
	if has("type") {
		return has("paxtrace") && !has("bal") && !has("val") && !has("acc") && !has("fromSlot")
	}
	return has("paxtrace") || has("acceptors") && !foreign
}

// ReadAt reads the members of the header at a place.
func (c Catalog) ReadAt(members []jsontext.Member, at report.Place) (Header, error) {
	h, err := c.Read(members)
	if h.Place = at; err != nil {
		return h, &report.Problem{Place: at, Message: "header key " + err.Error()}
	}
	return h, nil
}

// Read reads the members of a header, or of a reconfigure event.
func (c Catalog) Read(members []jsontext.Member) (Header, error) {
	var h Header
	seen := map[string]string{}
	for _, member := range members {
		if member.Raw == "null" {
			continue
		}
		key := jsontext.Unescape(member.Key)
		name, raw := strings.ToLower(key), strings.Clone(member.Raw)
		err := h.set(c, name, raw)
		switch earlier, twice := seen[name]; {
		case errors.Is(err, errUnknownKey):
			h.Ignored = append(h.Ignored, jsontext.Member{Key: jsontext.Excerpt(key, 40), Raw: raw})
		case err != nil:
			return h, fmt.Errorf("%q: %w", jsontext.Excerpt(key, 40), err)
		case twice && new(jsontext.Speller).Canonical(earlier) != new(jsontext.Speller).Canonical(raw):
			return h, fmt.Errorf("%q: it is there twice, with different values: remove one", key)
		default:
			seen[name] = raw
		}
	}
	return h, nil
}

var errUnknownKey = errors.New("no such key")

func (h *Header) set(c Catalog, key, raw string) (err error) {
	if c.HasOwn(key) {
		return h.setOwn(c, key, raw)
	}
	switch key {
	case "paxtrace":
		return checkVersion(raw)
	case "spec":
		if !jsontext.IsString(raw) {
			return fmt.Errorf("give a string, such as %q", c[0].Name)
		}
		h.Spec = strings.ToLower(strings.TrimSpace(jsontext.Unquote(raw)))
	case "acceptors":
		h.Acceptors, err = readNames(raw)
	case "faulty":
		h.Faulty, err = readNames(raw)
	case "weights":
		h.Weights, err = readWeights(raw)
	case "initialballot":
		h.InitialBallot = json.RawMessage(new(jsontext.Speller).Canonical(raw))
	case "infer":
		h.Infer, err = readNames(raw)
	case "allow":
		h.Allow, err = readNames(raw)
	case "prunesdecided":
		h.PrunesDecided, err = readSwitch(raw)
	case "learners":
		if raw[0] != '[' {
			return errUnknownKey // a stored trace may give their number
		}
		h.Learners, err = readNames(raw)
	case "groupby":
		if !jsontext.IsString(raw) {
			return errors.New(`give the key that names an event's group, such as "shard"`)
		}
		h.GroupBy = jsontext.Unquote(raw)
	case "inorder":
		h.InOrder, err = readSwitch(raw)
	case "midrun":
		h.MidRun, err = readSwitch(raw)
	case "settled":
		if h.Settled, err = readSwitch(raw); err != nil && !jsontext.IsString(raw) {
			h.Settled = nil
			return errUnknownKey // a stored trace may give a time or a count
		}
	case "clockskew":
		h.ClockSkew = raw
		_, err = readSkew(raw)
	case "type", "node", "ts", "fromslot", "origin": // any line may have these
	default:
		return h.setOwn(c, key, raw)
	}
	return err
}

// setOwn sets a key that a protocol describes.
func (h *Header) setOwn(c Catalog, key, raw string) error {
	for _, kind := range c.Quorums() {
		if strings.EqualFold(key, kind.Key) {
			quorums, err := readQuorums(raw)
			h.Quorums = over(map[string]Quorums{kind.Key: quorums}, h.Quorums)
			return err
		}
	}
	for _, setting := range c.Settings() {
		if !strings.EqualFold(key, setting.Key) {
			continue
		}
		raw = new(jsontext.Speller).Canonical(raw)
		if h.Settings = over(map[string]string{setting.Key: raw}, h.Settings); setting.Check == nil {
			return nil
		}
		return setting.Check(raw)
	}
	// A misspelt key that was passed over could turn a failure into a pass.
	if meant := suggest.Nearest(key, append(c.HeaderKeys(), "paxtrace")); meant != "" && len(key) > 4 && !slices.Contains(laterKeys, meant) {
		return fmt.Errorf("no such key: did you mean %q?", meant)
	}
	return errUnknownKey
}

func checkVersion(raw string) error {
	switch version, ok := jsontext.Uint(raw); {
	case !ok || version == 0:
		return fmt.Errorf("%s is no format version: use %d", jsontext.Excerpt(raw, 40), Version)
	case version > Version:
		return fmt.Errorf("the trace has format version %d, and this paxtrace reads up to %d: upgrade paxtrace", version, Version)
	}
	return nil
}

func readSwitch(raw string) (*bool, error) {
	on, err := terms.ReadBool(raw)
	return &on, err
}

func isOn(setting *bool) bool { return setting != nil && *setting }

func readNames(raw string) ([]string, error) {
	names, ok := terms.ReadNames(raw)
	if !ok {
		return nil, errors.New(`give a list of strings or integers, such as ["a","b"]`)
	}
	return names, nil
}

// Over returns h, with what it leaves out taken from base. Infer and Allow add up.
func (h Header) Over(base Header) Header {
	if h.Acceptors == nil {
		h.Acceptors = base.Acceptors
	}
	if h.Faulty == nil {
		h.Faulty = base.Faulty
	}
	if h.Learners == nil {
		h.Learners = base.Learners
	}
	if h.Weights == nil {
		h.Weights = base.Weights
	}
	if h.InitialBallot == nil {
		h.InitialBallot = base.InitialBallot
	}
	h.Spec, h.Place = cmp.Or(h.Spec, base.Spec), cmp.Or(h.Place, base.Place)
	h.Ignored, h.DigitsAsNumbers = slices.Concat(base.Ignored, h.Ignored), h.DigitsAsNumbers || base.DigitsAsNumbers
	h.PrunesDecided, h.InOrder, h.MidRun = cmp.Or(h.PrunesDecided, base.PrunesDecided), cmp.Or(h.InOrder, base.InOrder), cmp.Or(h.MidRun, base.MidRun)
	h.Settled = cmp.Or(h.Settled, base.Settled)
	h.GroupBy, h.ClockSkew = cmp.Or(h.GroupBy, base.GroupBy), cmp.Or(h.ClockSkew, base.ClockSkew)
	h.Quorums, h.Settings = over(h.Quorums, base.Quorums), over(h.Settings, base.Settings)
	h.Infer, h.Allow = sortedSet(h.Infer, base.Infer), sortedSet(h.Allow, base.Allow)
	return h
}

// over returns a new map with the entries of both. The first wins.
func over[V any](first, second map[string]V) map[string]V {
	both := map[string]V{}
	maps.Copy(both, second)
	maps.Copy(both, first)
	return both
}

func sortedSet(lists ...[]string) []string {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Agrees reports whether two headers can be of one run: neither says otherwise
// than the other.
func (h Header) Agrees(other Header) bool {
	for _, header := range []*Header{&h, &other} {
		if header.Acceptors != nil {
			header.Acceptors = sortedSet(header.Acceptors)
		}
		for _, names := range []*[]string{&header.Faulty, &header.Learners} {
			if len(*names) > 0 {
				*names = sortedSet(*names)
			}
		}
	}
	return h.Over(other).String() == other.Over(h).String()
}

// String gives the header as a line of a trace.
func (h Header) String() string { return fmt.Sprintf(`{"paxtrace":%d%s}`, Version, h.Members()) }

// Members spells the header's keys, each after a comma.
func (h Header) Members() string {
	var text string
	add := func(key, json string) {
		if json != "" && json != `""` && json != "[]" {
			text += `,"` + key + `":` + json
		}
	}
	addSwitch := func(key string, on *bool) {
		if on != nil {
			add(key, strconv.FormatBool(*on))
		}
	}
	add("spec", jsontext.Quote(h.Spec))
	add("acceptors", jsontext.List(h.Acceptors, jsontext.Quote))
	add("faulty", jsontext.List(h.Faulty, jsontext.Quote))
	add("learners", jsontext.List(h.Learners, jsontext.Quote))
	add("weights", h.Weights.String())
	for _, key := range slices.Sorted(maps.Keys(h.Quorums)) {
		add(key, h.Quorums[key].String())
	}
	add("initialBallot", string(h.InitialBallot))
	add("infer", jsontext.List(h.Infer, jsontext.Quote))
	add("allow", jsontext.List(h.Allow, jsontext.Quote))
	addSwitch("prunesDecided", h.PrunesDecided)
	add("groupBy", jsontext.Quote(h.GroupBy))
	addSwitch("inOrder", h.InOrder)
	addSwitch("midRun", h.MidRun)
	addSwitch("settled", h.Settled)
	add("clockSkew", h.ClockSkew)
	for _, key := range slices.Sorted(maps.Keys(h.Settings)) {
		add(key, h.Settings[key])
	}
	return text
}
