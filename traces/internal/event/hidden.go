package event

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Text that a parser skips may have an event in it. Losing an event can turn a
// violation into a pass, so such a line is refused.

var (
	quotedType  = regexp.MustCompile(`(?i)["']type["']\s*(?::|=>?)?\s*[bu]?["']\s*(\w+)`)
	bareType    = regexp.MustCompile(`\btype\s*(?::|=>?)\s*["']?(\w+)`)
	eventField  = regexp.MustCompile(`(?i)\b(?:acc|bal|val|fromSlot)["']?\s*[:=]`)
	headerField = regexp.MustCompile(`["']paxtrace["']\s*:\s*\d`)
)

// holdsEvent reports whether a text has an event in it, escaped in any way or not at all.
func (p *Parser) holdsEvent(text string) bool {
	if p.mapper != nil {
		return p.mapper.FindsEvent(text)
	}
	return (mayNameType(text) || strings.Contains(text, "paxtrace")) && input.AnyUnescaped(text, func(text string) bool {
		return p.namesType(quotedType, text) || p.namesType(bareType, text) && p.hasField(text) || headerField.MatchString(text)
	})
}

// mayNameType reports whether a text has the word type before a sign or the start of
// an escape. Most other text then needs no regular expression.
func mayNameType(text string) bool {
	for _, ending := range [...]string{"ype", "YPE"} {
		for _, rest, found := strings.Cut(text, ending); found; _, rest, found = strings.Cut(rest, ending) {
			if next := strings.TrimLeft(rest, " \t"); next != "" && strings.IndexByte(`"':=\&%`, next[0]) >= 0 {
				return true
			}
		}
	}
	return false
}

func (p *Parser) namesType(pattern *regexp.Regexp, text string) bool {
	return slices.ContainsFunc(pattern.FindAllStringSubmatch(text, -1), func(match []string) bool { return p.isType(match[1]) })
}

// isType reports whether a word, quoted or not, is a type of event in some protocol.
func (p *Parser) isType(word string) bool {
	word = strings.Trim(word, `" `)
	hasIt := func(m protocol.Message) bool { return strings.EqualFold(m.Type, word) }
	return slices.ContainsFunc(p.known, hasIt) || p.Scope != nil && slices.ContainsFunc(p.Protocol.Messages, hasIt)
}

// hasField reports whether a text has a key that is typical of an event.
func (p *Parser) hasField(text string) bool {
	return eventField.MatchString(text) || p.Scope != nil && p.wholeField != nil && p.wholeField.MatchString(text)
}

// wrapsEvent reports whether a member of an object that is no event has one in it.
// A note that only speaks of an event does not count.
func (p *Parser) wrapsEvent(member jsontext.Member) bool {
	return mayNameType(member.Raw) && input.AnyUnescaped(member.Raw, func(text string) bool {
		return p.namesType(quotedType, text) && p.hasField(text)
	})
}

// addTraceRecord decodes a record of a trace, and refuses one that has other events in it.
func (p *Parser) addTraceRecord(b *Batch, record input.Record) error {
	members := p.framer.Scanner.Members
	err := p.add(b, record.Line, record.Text, members)
	if err == nil {
		switch e := &b.Events[len(b.Events)-1]; {
		case e.FromSlot && p.listsEvent(p.object.raw(votesKey), p.Message(e.Kind).Report):
			return errors.New(input.UnclosedAdvice)
		case e.Kind != vocab.Unknown:
			return nil
		}
	}
	switch {
	case p.isType(p.object.raw(typeKey)):
	case err == nil && p.isCopy(members):
		b.Events[len(b.Events)-1].Warning = new("this line has an event inside it, which is not checked: if it is no copy of another line, log it by itself")
	case slices.ContainsFunc(members, p.wrapsEvent):
		return errors.New(input.WrappedAdvice)
	case record.Trailing && !p.object.given(typeKey) && !p.hasField(record.Text) && !p.holdsEvent(record.Text):
		return nil // a logger's own fields, after the event
	}
	return err
}

// isCopy reports whether an object has an event as a member of its own, as the receipt of a message may.
func (p *Parser) isCopy(members []jsontext.Member) bool {
	i := slices.IndexFunc(members, p.wrapsEvent)
	return i >= 0 && !jsontext.IsString(members[i].Raw)
}

// listsEvent reports whether a list of votes has an event in it, which would be read as no vote.
func (p *Parser) listsEvent(votes string, report []protocol.Field) bool {
	return report != nil && mayNameType(votes) && slices.ContainsFunc(gjson.Parse(votes).Array(), func(entry gjson.Result) bool {
		return !entry.Get(report[0].Name).Exists() && p.isType(entry.Get("type").Str)
	})
}
