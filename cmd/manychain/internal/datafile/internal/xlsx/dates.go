package xlsx

import (
	"math"
	"regexp"
	"strings"
	"time"
)

type stylesPart struct {
	Formats []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Styles []struct {
		Format int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`
}

// formatLiterals matches what a number format shows as it is, and its colours and locales.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// readDateStyles reports for each style whether it shows a number as a date.
func readDateStyles(parts archive, name string) ([]bool, error) {
	part, err := decodePart[stylesPart](parts, name)
	custom := map[int]bool{}
	for _, format := range part.Formats {
		code := strings.ToLower(formatLiterals.ReplaceAllString(format.Code, ""))
		custom[format.ID] = code != "standard" && (strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm"))
	}
	isDate := make([]bool, len(part.Styles))
	for i, style := range part.Styles {
		showsDate, isCustom := custom[style.Format]
		isDate[i] = showsDate || !isCustom && isDateFormat(style.Format)
	}
	return isDate, err
}

// isDateFormat knows the built-in formats with a date in them: the Western ones, then those of East Asia.
func isDateFormat(id int) bool {
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
}

// date spells the time that a count of days stands for, if it is one that a spreadsheet can show.
func (w *Workbook) date(days float64) (string, bool) {
	const lastDay = 2958465 // 31 December 9999
	if !(days >= 0 && days <= lastDay) {
		return "", false
	}
	origin := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		origin = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 {
		days++ // Excel counts a 29 February 1900, which never was.
	}
	t := time.Unix(origin.Unix()+int64(math.Round(days*24*60*60)), 0).UTC()
	return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00"), true
}
