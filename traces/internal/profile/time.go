package profile

import (
	"regexp"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

var loggerTime = regexp.MustCompile(`^(\d{4})[-/](\d\d)[-/](\d\d)[ T](\d\d:\d\d:\d\d)(?:[.,](\d+))? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?$`)

// appendTime writes the times that loggers print as the trace format has them:
// a number, or RFC 3339. A time with no zone is taken for UTC.
func appendTime(dst []byte, text string) []byte {
	if len(text) >= 20 && text[10] == 'T' && text[19] != ',' && (text[len(text)-1] == 'Z' || text[len(text)-3] == ':') {
		return jsontext.AppendQuoted(dst, text)
	}
	t := loggerTime.FindStringSubmatch(text)
	if t == nil {
		if jsonNumber.MatchString(text) {
			return append(dst, text...)
		}
		return jsontext.AppendQuoted(dst, text)
	}
	fraction, zone := strings.TrimSuffix("."+t[5], "."), "Z"
	if t[6] != "" {
		zone = t[6] + ":" + t[7]
	}
	return jsontext.AppendQuoted(dst, t[1]+"-"+t[2]+"-"+t[3]+"T"+t[4]+fraction+zone)
}
