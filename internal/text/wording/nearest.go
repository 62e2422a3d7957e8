package wording

import "strings"

// Nearest returns the candidate that a name is likeliest to be a misspelling of, or "".
func Nearest(name string, candidates []string) string {
	// A wrong first letter counts for half a mistake more.
	best, least := "", 2*min(len(name)/3, 3)+2
	for _, candidate := range candidates {
		if candidate == name || len(name) > 100 || max(len(name)-len(candidate), len(candidate)-len(name)) > least {
			continue
		}
		d := 2 * editDistance(strings.ToLower(name), strings.ToLower(candidate))
		if name == "" || candidate == "" || name[0]|0x20 != candidate[0]|0x20 {
			d++
		}
		if d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
