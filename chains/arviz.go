package chains

import (
	"cmp"
	"regexp"
	"strings"
)

// pythonTuple matches the headings that ArviZ's to_dataframe gives: ('posterior', 'theta[0]', 'Choate').
var pythonTuple = regexp.MustCompile(`^\('([^']*)',(?: '([^']*)')?.*\)$`)

// samplerStats has the names under which ArviZ keeps what Stan calls otherwise.
var samplerStats = map[string]string{"diverging": "divergent", "tree_depth": "treedepth"}

// fromArviZName keeps the posterior and the sampler's statistics, and no other group.
func fromArviZName(heading string) string {
	if heading == "diverging" {
		return "divergent__"
	}
	if !strings.HasPrefix(heading, "('") {
		return heading
	}
	parts := pythonTuple.FindStringSubmatch(heading)
	switch {
	case parts == nil:
		return heading
	case strings.HasSuffix(parts[1], "]"):
		return parts[1]
	case parts[2] == "":
		return heading
	case parts[1] == "posterior":
		return parts[2]
	case parts[1] == "sample_stats":
		return cmp.Or(samplerStats[parts[2]], parts[2]) + "__"
	}
	return ""
}
