package kinds

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
)

func survey(t *testing.T, log string, given *profile.Profile) (*Survey, *Logs) {
	t.Helper()
	var logs Logs
	if err := logs.Add("app.log", strings.NewReader(log), 8<<20); err != nil {
		t.Fatal(err)
	}
	s, err := logs.Survey(mapping.Protocols(), given)
	if err != nil {
		t.Fatal(err)
	}
	return s, &logs
}

func parse(t *testing.T, source string) *profile.Profile {
	t.Helper()
	p, err := profile.Parse(mapping.Protocols(), "my.yaml", []byte(source))
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return p
}

// checkStarter loads the printed profile. Each sample must go to its own rule, and every line to some
// rule, but for as many as a full profile says that it leaves out.
func checkStarter(t *testing.T, s *Survey, logs *Logs) {
	t.Helper()
	source := s.YAML()
	p := parse(t, source)
	for i, kind := range s.Kinds {
		if _, rule, err := p.NewMapper("").Map(nil, kind.Sample); rule != i || err != nil {
			t.Errorf("%q goes to rule %d (%v), and not %d\n%s", kind.Sample, rule, err, i, source)
		}
	}
	left := 0
	if said := regexp.MustCompile(`with (\d+) lines in all are left out`).FindStringSubmatch(source); said != nil && len(s.Kinds) == maxRules {
		left, _ = strconv.Atoi(said[1])
	}
	if again, err := logs.Survey(mapping.Protocols(), p); err != nil || again.Unmatched > left || again.Lines != s.Lines {
		t.Errorf("%v\n%s\n%s", err, source, again.YAML())
	}
	for line := range strings.SplitSeq(source, "\n") {
		if strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r == '\u202e' || r == '\u2028' }) || strings.Contains(line, "##[") {
			t.Errorf("not printable: %s", report.Printable(line))
		}
	}
}

func TestKeyIgnoresValues(t *testing.T) {
	for _, pair := range [][2]string{
		{"2026-03-14 09:00:00.354 DEBUG n1 vote slot=1 ballot=1.1", "2026-11-02 19:10:07.1 INFO  n22 vote slot=40 ballot=-1"},
		{"Mar  4 09:00:00 got 0xdeadbeef from 10.0.0.1:7001", "Nov 14 10:00:00 got 618f440892 from 192.168.1.20:80"},
		{`put "a b" for 550e8400-e29b-41d4-a716-446655440000`, `put "c \" d e" for 6ba7b810-9dad-11d1-80b4-00c04fd430c8`},
		{"\x1b[32mok\x1b[0m in 5ms", "\x1b[1;31mok\x1b[0m in 1.25s"},
		{"digest kLaziFn/4HVR0yNzjMEh3OVo1hplye4O", "digest D0sPkkWuQXtDAVTuPao3dKNSQp4YQS57"},
		{"apply value=lock door", "apply value=7"},
		{"log=map[] peers [1 2 3]", "log=map[1:{a b}] peers [1 2 3 4]"},
		{`{"type":"vote","n":1}`, `{"n":22, "x":"y", "type":"vote"}`},
		{`{"msg":"voted for 3"}`, `{"msg":"voted for 40"}`},
	} {
		if Key(pair[0]) != Key(pair[1]) {
			t.Errorf("two kinds: %q", pair)
		}
	}
}

func TestMessagesStayApart(t *testing.T) {
	for _, pair := range [][2]string{
		{"send PREPARE slot=1", "send ACCEPT slot=1"},
		{"send P1a 3", "send P1b 3"},
		{"send 2a 3", "send 2b 3"},
		{"start phase1", "start phase2"},
		{"send {typ:1 n:5}", "send {typ:2 n:5}"},
		{"send(prepare, 1)", "send(accept, 1)"},
		{"reply ok=true", "reply ok=false"},
		{"promise voted=none", "promise voted=3"},
		{`level=info msg="begin round" n=1`, `level=info msg="end round" n=1`},
		{`{"type":"phase1"}`, `{"type":"phase2"}`},
		{`{"type":1}`, `{"type":2}`},
		{`{"rpc":"Vote","args":{}}`, `{"rpc":"Vote","reply":{}}`},
		{`{"m":{"Prepare":{"n":1}}}`, `{"m":{"Commit":{"n":1}}}`},
	} {
		if s, _ := survey(t, pair[0]+"\n"+pair[1]+"\n", nil); Key(pair[0]) == Key(pair[1]) || len(s.Kinds) != 2 {
			t.Errorf("one kind: %q", pair)
		}
	}
}

func TestPrefixOfCommonLoggers(t *testing.T) {
	for _, format := range []string{
		"2026-03-14 09:00:0%[1]d,354 INFO n%[1]d %s",
		"[DEBUG] 2026/03/14 09:00:0%[1]d.184557 replica.go:4%[1]d: %s",
		"I0314 09:00:0%[1]d.123456   1%[1]d node.cc:7] %s",
		"Mar  4 09:00:0%[1]d host app[1%[1]d]: %s",
		"time=2026-03-14T09:00:0%dZ level=info %s",
		"09:00:0%[1]d.120 [pool-%[1]d] WARN %s",
		"177347880%d.25 %s",
		"\x1b[90m09:00:0%d\x1b[0m \x1b[32mINFO\x1b[0m %s",
		"2026-03-14T09:00:01.5Z stdout F 09:00:0%d INFO %s",
	} {
		s, logs := survey(t, fmt.Sprintf(format+"\n", 1, "begin 1")+fmt.Sprintf(format+"\n", 2, "end")+fmt.Sprintf(format+"\n", 3, "begin 2"), nil)
		if checkStarter(t, s, logs); !strings.Contains(s.prefix.pattern, "(?P<time>") || !slices.Equal(s.Kinds[0].tests, []string{`match: '^begin (?P<begin>\d+)$'`}) || s.Kinds[0].Lines != 2 {
			t.Errorf("%q gives\n%s", format, s.YAML())
		}
	}
}

func TestStarterMatchesItsLines(t *testing.T) {
	for name, c := range map[string]struct {
		log   string
		kinds int
	}{
		"a stack trace":          {"09:00:00 INFO up\n09:00:01 WARN down\n09:00:02 WARN down\n\tat Main.run(Main.java:3)\n", 3},
		"names of threads":       {"09:00:00 [main] INFO up\n09:00:01 [pool-1-io] INFO up\n", 1},
		"tags that are messages": {"09:00:00 INFO [Promise] 1\n09:00:01 INFO [Reject] 1\n", 2},
		"a message, then JSON":   {"09:00:00 INFO begin {\"n\": 1}\n09:00:00 INFO end {\"n\": 2}\n", 2},
		"a prefix, then JSON":    {"INFO {\"event\":\"a\"}\nINFO {\"event\":\"b\"}\n", 2},
		"indented JSON":          {"[\n {\n  \"kind\": \"a\"\n },\n {\n  \"kind\": \"b\"\n }\n]\n", 2},
		"more keys, less often":  {`{"op":"a"}` + "\n" + `{"op":"a"}` + "\n" + `{"op":"a","reply":{}}`, 2},
		"sentences in JSON":      {`{"msg":"it's \"x\" 1"}` + "\n" + `{"msg":"it's \"y\" 22"}` + "\n" + `{"msg":"all done"}`, 2},
		"odd keys and values":    {`{"a.b":{"$#*":{"type":"#: '\u001b\u202e##[x]"}}}` + "\n" + `{"type":"true"}` + "\n" + `{"type":""}`, 3},
		"Docker's objects":       {`{"log":"begin 1\n","stream":"stdout"}` + "\n" + `{"log":"begin 2\n","stream":"stdout"}`, 1},
		"a very long line":       {strings.Repeat("word ", 1e5) + "\n" + strings.Repeat("x", 1e5), 2},
	} {
		s, logs := survey(t, c.log, nil)
		if checkStarter(t, s, logs); len(s.Kinds) != c.kinds {
			t.Errorf("%s gives\n%s", name, s.YAML())
		}
	}
}

func TestAnyTextStaysText(t *testing.T) {
	pieces := []string{
		" ", "  ", "\t", "a", "send", "n1", "7", "-3", "1.2", "bal=", "value=", "type:", "=", ":", "INFO", "09:00:00", "x.go:1", "é", "а", "\xff", "\u202e", "\u2028", "\u00a0",
		"\x1b[31m", "\x1b]0;", "\r", "'", `"`, `\`, "#", "##[", "(", ")", "[", "]", "{", "}", "*", "+", "$", "^", "|", ",", "- ", "&", "%s",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var log strings.Builder
		start := []string{"x", "09:00:00 INFO x"}[random.IntN(2)]
		for range 1 + random.IntN(6) {
			log.WriteString(start)
			for range random.IntN(7) {
				log.WriteString(pieces[random.IntN(len(pieces))])
			}
			log.WriteString("\n")
		}
		s, logs := survey(t, log.String(), nil)
		checkStarter(t, s, logs)
	}
}

func TestRulesFitTheGivenProfile(t *testing.T) {
	const log = "1 begin \x1b[1m!\n2 end \x1b[1m(7)\nno prefix\n"
	for _, c := range [][2]string{
		{`^(?P<n>\d+) `, `^begin !`},
		{`^(?P<n>\d+) `, `^begin \x1b\[1m!`},
		{`^%{start}`, `^begin !`},
	} {
		source := fmt.Sprintf("version: 1\nformat: text\npatterns: {start: '%%{int:n} '}\nprefix: '%s'\nrules:\n  - name: end\n    match: '%s'\n    ignore: true\n", c[0], c[1])
		s, _ := survey(t, log, parse(t, source))
		if len(s.Kinds) != 2 || s.Unmatched != 2 {
			t.Errorf("%s gives\n%s", source, s.YAML())
		}
		if _, rule, _ := parse(t, source+s.YAML()).NewMapper("").Map(nil, "1 begin \x1b[1m!"); rule != 0 {
			t.Errorf("the rules change what the first matches:\n%s", source+s.YAML())
		}
		if after, _ := survey(t, log, parse(t, source+s.YAML())); after.Unmatched != 0 {
			t.Errorf("%s leaves\n%s", source+s.YAML(), after.YAML())
		}
	}
}

func randomWord(random *rand.Rand) string {
	letters := make([]byte, 8)
	for i := range letters {
		letters[i] = byte('g' + random.IntN(20))
	}
	return string(letters)
}

func TestManyNamesAreOneKind(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var text, objects strings.Builder
	for range 300 {
		fmt.Fprintf(&text, "user %s left\n", randomWord(random))
		fmt.Fprintf(&objects, "{\"op\":\"put\",\"msg\":%q}\n", randomWord(random))
	}
	for _, log := range []string{text.String(), objects.String()} {
		s, logs := survey(t, log, nil)
		if checkStarter(t, s, logs); len(s.Kinds) != 1 {
			t.Errorf("got %d kinds", len(s.Kinds))
		}
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var log bytes.Buffer
	packed := gzip.NewWriter(&log)
	for range 10_000 {
		fmt.Fprintln(packed, randomWord(random), randomWord(random), randomWord(random))
	}
	var logs Logs
	if err := errors.Join(packed.Close(), logs.Add("big.gz", &log, 6000*bytesPerLine)); err != nil {
		t.Fatal(err)
	}
	s, err := logs.Survey(mapping.Protocols(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if source := s.YAML(); len(parse(t, source).Rules()) != maxRules || !strings.Contains(source, "only the first 6000 lines") || !strings.Contains(source, "5800 lines in all") {
		t.Errorf("got %d kinds, and %q", len(s.Kinds), s.Notes)
	}
}

func TestBrokenJSONIsNamed(t *testing.T) {
	s, _ := survey(t, "{\"op\":\"a\"}\n{\"op\":\n{\"op\":\"b\"}\n{\"op\":\"b\"}\n", nil)
	if s.text || len(s.Kinds) != 2 || s.Kinds[0].Place.Line != 3 || !strings.Contains(s.YAML(), "app.log:2: broken JSON") {
		t.Errorf("got\n%s", s.YAML())
	}
}

func TestRecordedLogs(t *testing.T) {
	const shared = "../../../../shared/"
	var paths []string
	for _, pattern := range []string{"logs/*/*/native/*", "production/*/run[12]/*.log.gz", "raft/logs/*/run1.*", "tendermint/logs/run1/*.gz"} {
		found, _ := filepath.Glob(shared + pattern)
		paths = append(paths, found...)
	}
	if len(paths) == 0 {
		t.Skip("no recorded logs in " + shared)
	}
	for _, path := range paths {
		log, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s, logs := survey(t, string(log), nil)
		checkStarter(t, s, logs)
		folders := strings.Split(strings.TrimPrefix(filepath.ToSlash(path), shared), "/")
		folders[1] = cmp.Or(map[string]string{"tendermint": "cometbft"}[folders[0]], folders[1])
		if !slices.Equal(s.BuiltIn(), slices.DeleteFunc(profile.Names(), func(name string) bool { return name != folders[1] && name != folders[2]+"-"+folders[0] })) {
			t.Errorf("%s is said to be read by %q", path, s.BuiltIn())
		}
	}
}

func BenchmarkKey(b *testing.B) {
	for b.Loop() {
		Key("2026-03-14 09:00:00.612 DEBUG n2 send PROMISE slot=1 ballot=2.3 voted=1.1 value=lock door")
	}
}
