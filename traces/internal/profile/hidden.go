package profile

import (
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/input"
)

// isLeftOver reports whether a line passed no test: it matched no rule, or one that takes any line.
func (p *Profile) isLeftOver(rule int) bool { return rule < 0 || p.rules[rule].matchesAll() }

// HidesEvent reports whether a record that gave no event has one inside it. If the
// record passed a rule's test, the rule is trusted, and nothing is looked for.
func (m *Mapper) HidesEvent(rule int, record string) bool {
	return !m.profile.text && m.profile.isLeftOver(rule) && m.FindsEvent(record[1:])
}

// FindsEvent reports whether a text has a JSON object in it, escaped in any way or
// not at all, that the rules would make an event of or remember.
func (m *Mapper) FindsEvent(text string) bool {
	if strings.IndexByte(text, '{') < 0 && !strings.Contains(text, "7B") {
		return false
	}
	if m.log != nil {
		return input.AnyUnescaped(text, func(unescaped string) bool { return input.AnyObject(unescaped, m.readsNatively) })
	}
	if m.probe == nil {
		m.probe = m.profile.NewMapper("")
		m.probe.file = m.file
	}
	return input.AnyUnescaped(text, func(unescaped string) bool {
		return input.AnyObject(unescaped, func(object string) bool {
			clear(m.probe.jq.memories)
			events, rule, err := m.probe.Map(nil, object)
			// A rule that matches may give nothing because it lacks its memory, or fail because unescaping is not exact.
			return len(events) > 0 || !m.profile.isLeftOver(rule) &&
				(m.profile.Sequential() && m.profile.rules[rule].program != nil || err != nil && unescaped != text)
		})
	})
}
