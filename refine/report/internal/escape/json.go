package escape

import (
	"encoding/json"
	"io"
	"strings"
	"unicode"
)

// WriteJSON escapes more than JSON demands, since the document may be printed
// on a terminal or in a CI log. It decodes to the same strings.
func WriteJSON[Document any](w io.Writer, document Document) error {
	encoded, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, r := range string(encoded) {
		if r == '\n' || unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(unicodeEscape(r))
		}
	}
	_, err = io.WriteString(w, defuseMarkers(out.String())+"\n")
	return err
}
