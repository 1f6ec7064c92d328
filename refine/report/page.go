package report

import "strings"

// ink is a terminal's code for a colour or weight.
type ink string

const (
	plain  ink = ""
	bold   ink = "1"
	red    ink = "31"
	green  ink = "32"
	yellow ink = "33"
	cyan   ink = "36"
)

func (v Verdict) ink() ink {
	switch v {
	case Pass:
		return green
	case Fail:
		return red
	}
	return yellow
}

// page collects lines of text. Each is made printable as a whole, because two
// harmless pieces can spell a CI command between them.
type page struct {
	color  bool
	text   strings.Builder
	gapDue bool
}

func (p *page) add(with ink, lines ...string) {
	for _, line := range lines {
		if p.gapDue && p.text.Len() > 0 {
			p.text.WriteByte('\n')
		}
		p.gapDue = false
		line = Printable(line)
		if p.color && with != plain {
			line = "\x1b[" + string(with) + "m" + line + "\x1b[0m"
		}
		p.text.WriteString(line + "\n")
	}
}

// gap puts one blank line before the next line, if there is one.
func (p *page) gap() { p.gapDue = true }

func (p *page) String() string { return p.text.String() }

// written gives what write puts on a fresh page, without the last line break.
func written(write func(*page)) string {
	var p page
	write(&p)
	return strings.TrimSuffix(p.String(), "\n")
}
