package table

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable spells out control characters, direction overrides and broken UTF-8, so that no name
// or message can steer a terminal.
func Printable(text string) string {
	if !strings.ContainsFunc(text, unprintable) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if unprintable(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

func unprintable(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && (r == utf8.RuneError || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
}

// A bracket alone is harmless in Markdown, and common in names; only "](" makes a link.
var markdownEscapes = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "~", `\~`, "$", `\$`,
	"](", `]\(`, "<", "&lt;", ">", "&gt;", "&", "&amp;")

var latexEscapes = strings.NewReplacer(`\`, `\textbackslash{}`, "&", `\&`, "%", `\%`, "$", `\$`, "#", `\#`, "_", `\_`,
	"{", `\{`, "}", `\}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`,
	"|", `\textbar{}`, "--", "-{}-", "≤", `$\le$`, "≥", `$\ge$`, "±", `$\pm$`, "×", `$\times$`, "−", "$-$", "√", `$\surd$`)

func escapeMarkdown(text string) string { return markdownEscapes.Replace(Printable(text)) }

func escapeLaTeX(text string) string {
	text = latexEscapes.Replace(Printable(text))
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "*") {
		return "{}" + text // or the \\ before it would take it for an argument
	}
	return text
}

// escapeCSV keeps a spreadsheet from taking text for a formula.
func escapeCSV(text string) string {
	text = Printable(text)
	if trimmed := strings.TrimSpace(text); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}
