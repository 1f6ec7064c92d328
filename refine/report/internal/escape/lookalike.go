package escape

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/mtibben/confusables"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Distinct makes s visible, and spells out what would let it pass for another text.
// Ordinary words of any language stay as they are. Which characters look alike is
// as in Unicode Technical Standard 39.
func Distinct(s string) string {
	s = Visible(s)
	// To spell out a character changes the words around it, so go on until nothing changes.
	for before := ""; s != before && !isASCII(s); {
		before = s
		s = spellUnnormalized(spell(s, isBlank))
		s = casedWord().ReplaceAllStringFunc(s, spellForeignLetters)
		s = nonASCIIPhrase.ReplaceAllStringFunc(s, spellIfLikeASCII)
		s = spellTwins(spellTwins(s, quoted), anyWord())
	}
	return s
}

// Each pattern that finds words also takes escapes whole, so that their letters join no word.
const escaped = `\\(?:u[0-9a-f]{4}|x[0-9a-f]{2}|[nrt\\])`

var (
	// These two are slow to compile, and most runs never need them.
	casedWord = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(escaped + `|[\p{Lu}\p{Ll}\p{Lt}]+`) })
	anyWord   = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(escaped + `|[\pL\pM\pN]+`) })

	quoted         = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	nonASCIIPhrase = regexp.MustCompile(`[[:^ascii:]]+(?:,? [[:^ascii:]]+)*`)
)

func isASCII(s string) bool { return !strings.ContainsFunc(s, beyondASCII) }

func beyondASCII(r rune) bool { return r >= utf8.RuneSelf }

// spell spells out the characters that are picked.
func spell(s string, picked func(rune) bool) string {
	var out strings.Builder
	for _, r := range s {
		if picked(r) {
			out.WriteString(unicodeEscape(r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// isBlank reports whether a graphic character shows as a space, or as nothing.
func isBlank(r rune) bool {
	const emptyBraille, objectReplacement, nullNotehead = 0x2800, 0xfffc, 0x1d159
	return r != ' ' && unicode.In(r, unicode.Zs, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point) ||
		r == emptyBraille || r == objectReplacement || r == nullNotehead
}

// spellUnnormalized spells out what is not in the composed normal form (NFC). So
// it does a mark on an ASCII character, which can hide in it as a dot does in an i.
func spellUnnormalized(s string) string {
	var out strings.Builder
	for s != "" {
		character := s[:norm.NFC.NextBoundaryInString(s, true)]
		if s = s[len(character):]; character[0] < utf8.RuneSelf || !norm.NFC.IsNormalString(character) {
			character = spell(character, beyondASCII)
		}
		out.WriteString(character)
	}
	return out.String()
}

// alphabets share many shapes, and no ordinary word mixes them.
var alphabets = []*unicode.RangeTable{unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Armenian, unicode.Cherokee, unicode.Coptic}

// spellForeignLetters spells out the letters that are not of the word's main alphabet.
func spellForeignLetters(word string) string {
	if isASCII(word) {
		return word
	}
	letters := map[*unicode.RangeTable]int{}
	for _, r := range word {
		for _, alphabet := range alphabets {
			if unicode.Is(alphabet, r) {
				letters[alphabet]++
			}
		}
	}
	main := slices.MaxFunc(alphabets, func(a, b *unicode.RangeTable) int { return letters[a] - letters[b] })
	return spell(word, func(r rune) bool { return unicode.In(r, alphabets...) && !unicode.Is(main, r) })
}

// spellIfLikeASCII spells out a phrase in which no character shows that it is not ASCII.
func spellIfLikeASCII(phrase string) string {
	const afterLatinExtendedA = 0x180
	for _, r := range phrase {
		// The standard takes æ for ae, but readers don't. Reports cut text with an ellipsis.
		plain := r == '…' || beyondASCII(r) && r < afterLatinExtendedA && unicode.IsLetter(r)
		if plain || !isASCII(confusables.Skeleton(width.Fold.String(string(r)))) {
			return phrase
		}
	}
	return spell(phrase, beyondASCII)
}

// spellTwins finds pieces of s that look alike, and spells out where they differ. It
// sees to pairs in which each is ordinary by itself, such as katakana ka and the kanji for power.
func spellTwins(s string, piece *regexp.Regexp) string {
	look := func(text string) string { return confusables.Skeleton(norm.NFKC.String(text)) }
	spellings := map[string][]string{}
	for _, text := range piece.FindAllString(s, -1) {
		if key := look(text); len(spellings[key]) < 2 && !slices.Contains(spellings[key], text) {
			spellings[key] = append(spellings[key], text)
		}
	}
	return piece.ReplaceAllStringFunc(s, func(text string) string {
		for _, twin := range spellings[look(text)] {
			if twin != text {
				return spellDifference([]rune(text), []rune(twin))
			}
		}
		return text
	})
}

func spellDifference(text, twin []rune) string {
	start, end := 0, len(text)
	for start < min(len(text), len(twin)) && text[start] == twin[start] {
		start++
	}
	for twinEnd := len(twin); min(end, twinEnd) > start && text[end-1] == twin[twinEnd-1]; twinEnd-- {
		end--
	}
	return string(text[:start]) + spell(string(text[start:end]), beyondASCII) + string(text[end:])
}
