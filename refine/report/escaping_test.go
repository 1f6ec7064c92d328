package report_test

import (
	"encoding/json"
	"encoding/xml"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/tidwall/gjson"
	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/refine/report"
)

var hostile = []string{
	`</script><script>document.title="ran"</script>`, `<!--<script>`, `"><img src=x onerror=alert(1)>`, "]]><failure/>", "&amp;",
	"\n::error::forged", "\r::stop-commands::x", "::error::forged", "%0A::error::forged", ",line=1::", "##[error]forged", "##vso[task.complete]",
	"\x1b[2J\x1b]0;title\a", "\u009b31m", "\xff\xc0\x00", "\u202egnp\u2066", "\u2028\u0085\ufffe\U000e0041",
	"[[ATTACHMENT|report.txt]]", "{0}[here](file:x)", "__proto__",
}

// tainted has text put before every string of a report, bar the verdicts.
func tainted(text string) report.Report {
	r := report.New(append(assorted().Traces, withLogs("raft.jsonl"), failing("run.jsonl"))...)
	r.Error = badUsage().Error
	reflect.ValueOf(&r).Elem().Set(taint(reflect.ValueOf(r), text))
	return r
}

// taint copies as it goes, because the fixtures share slices and maps.
func taint(v reflect.Value, text string) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	switch kind := v.Kind(); {
	case v.IsZero() || v.Type() == reflect.TypeFor[report.Verdict]():
	case kind == reflect.String:
		copied.SetString(text + v.String())
	case kind == reflect.Pointer:
		copied.Set(taint(v.Elem(), text).Addr())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			copied.Field(i).Set(taint(v.Field(i), text))
		}
	case kind == reflect.Slice:
		copied.SetZero()
		for _, element := range v.Seq2() {
			copied.Set(reflect.Append(copied, taint(element, text)))
		}
	case kind == reflect.Map:
		copied.Set(reflect.MakeMap(v.Type()))
		for key, element := range v.Seq2() {
			copied.SetMapIndex(taint(key, text), taint(element, text))
		}
	}
	return copied
}

var (
	runnerCommand = regexp.MustCompile(`(?m)^[\pZ\s]*::|##(vso)?\[`)
	annotation    = regexp.MustCompile(`(?m)^::(error|warning|notice) title=[^,:\n]*(,file=[^,:\n]*(,line=\d+)?)?::`)
	tag           = regexp.MustCompile(`<[!/a-zA-Z][-\w]*`)
)

func inert(text string) bool {
	return utf8.ValidString(text) && !runnerCommand.MatchString(text) &&
		!strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) })
}

// skeleton is what a program that reads the format would find, less the text.
func skeleton(t *testing.T, format report.Format, out string) []string {
	var parts []string
	switch format {
	case report.Text:
		parts = make([]string, strings.Count(out, "\n"))
	case report.HTML:
		parts = tag.FindAllString(out, -1)
	case report.GitHub:
		for line := range strings.Lines(out) {
			severity, _, _ := strings.Cut(annotation.FindString(line), " ")
			parts = append(parts, severity)
		}
	case report.JUnit:
		if err := xml.Unmarshal([]byte(out), new(junitCounts)); err != nil {
			t.Fatal(err)
		}
		decoder := xml.NewDecoder(strings.NewReader(out))
		for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
			if start, ok := token.(xml.StartElement); ok {
				parts = append(parts, start.Name.Local)
			}
		}
	default:
		if !json.Valid([]byte(out)) {
			t.Fatalf("not JSON:\n%s", out)
		}
		parts = make([]string, strings.Count(out, "\n"))
	}
	return parts
}

func TestTextFromATraceStaysText(t *testing.T) {
	tame := map[report.Format][]string{}
	for _, format := range report.Formats() {
		tame[format] = skeleton(t, format, write(t, tainted("tame"), format))
	}
	for _, text := range hostile {
		r := tainted(text)
		for _, format := range report.Formats() {
			out := write(t, r, format)
			if !slices.Equal(skeleton(t, format, out), tame[format]) {
				t.Errorf("%q changes the structure of %s", text, format)
			}
			switch format {
			case report.GitHub:
				out = strings.NewReplacer("%0A", "\n", "%0D", "\r", "%25", "%").Replace(annotation.ReplaceAllString(out, ""))
			case report.JUnit:
				if strings.Contains(out, "[[ATTACHMENT|") {
					t.Errorf("%q attaches a file", text)
				}
			}
			if !inert(out) {
				t.Errorf("%q could act on a terminal or a CI runner in %s", text, format)
			}
		}
		last := r.Traces[len(r.Traces)-1]
		if !inert(last.String()) || !inert(last.Levels[0].Violations[0].String()) {
			t.Errorf("%q could act through a String method", text)
		}
	}
}

func TestJSONKeepsTheTextItself(t *testing.T) {
	for _, text := range hostile {
		var read report.Report
		if err := json.Unmarshal([]byte(write(t, report.New(passing(text)), report.JSON)), &read); err != nil {
			t.Fatal(err)
		}
		if got, want := read.Traces[0].File, string([]rune(text)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSARIFKeepsPathsAndMessagesLiteral(t *testing.T) {
	for _, file := range []string{"a:b #1?%41.log", "dir/\n\xff\u202e]]>", "https:x"} {
		trace := unreadable(file)
		trace.Error.Message = "{0}[here](file:x)"
		result := gjson.Get(write(t, report.New(trace), report.SARIF), "runs.0.results.0")
		uri, err := url.Parse(result.Get("locations.0.physicalLocation.artifactLocation.uri").Str)
		if err != nil || uri.Scheme != "" || uri.Path != file {
			t.Errorf("%q became %#v, %v", file, uri, err)
		}
		if message := result.Get("message.text").Str; !strings.Contains(message, `{{0}}[here]\u0028file:x)`) {
			t.Errorf("a placeholder or a link is live in %q", message)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		`plain "é" 値 a::b \n`: `plain "é" 値 a::b \n`,
		"a\n\r\tb":            `a\n\r\tb`,
		"\x1b[1m\u202e\xff":   `\u001b[1m\u202e\xff`,
		"\U000e0041":          `\udb40\udc41`,
		"  ::error::x":        `  \u003a:error::x`,
		"x ###[group]":        `x ##\u0023[group]`,
	} {
		if got := report.Printable(text); got != want {
			t.Errorf("Printable(%q) = %q, want %q", text, got, want)
		}
	}
	piece := rapid.OneOf(rapid.SampledFrom(hostile), rapid.SampledFrom([]string{":", "#", "[", " ", "\u00a0", "\xe2"}), rapid.String())
	texts := rapid.SliceOf(piece)
	for seed := range 500 {
		text := strings.Join(texts.Example(seed), "")
		if once := report.Printable(text); !inert(once) || strings.Contains(once, "\n") || report.Printable(once) != once {
			t.Fatalf("Printable(%q) = %q, which is not final", text, once)
		}
	}
}
