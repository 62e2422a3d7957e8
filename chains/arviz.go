package chains

import (
	"cmp"
	"regexp"
	"strings"
)

// ArviZ's to_dataframe heads columns with Python tuples: the group if there are several, the variable
// with or without its indices, and then its coordinates, as in ('posterior', 'theta[0]', 'Choate').
var (
	tupleItem = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(-?[\d.]*\d)[,)]`)
	// otherGroup matches the groups that hold no draws of the posterior's variables.
	otherGroup = regexp.MustCompile(`^(warmup_.*|log_(likelihood|prior)|prior|.*_predictive|predictions|sample_stats_prior|unconstrained_.*)$`)
)

// samplerStats has the names under which ArviZ keeps what Stan calls otherwise.
var samplerStats = map[string]string{"diverging": "divergent", "tree_depth": "treedepth"}

// fromArviZName keeps the posterior and the sampler's statistics, and gives "" for any other group.
func fromArviZName(heading string) string {
	if heading == "diverging" {
		return "divergent__"
	}
	if !strings.HasPrefix(heading, "('") || !strings.HasSuffix(heading, ")") {
		return heading
	}
	var items []string
	for _, item := range tupleItem.FindAllStringSubmatch(heading, -1) {
		items = append(items, cmp.Or(item[1:]...))
	}
	switch {
	case len(items) == 0:
		return heading
	case len(items) == 1:
		return items[0]
	case items[0] == "sample_stats":
		return cmp.Or(samplerStats[items[1]], indexed(items[1:])) + "__"
	case items[0] == "posterior":
		items = items[1:]
	case otherGroup.MatchString(items[0]) || strings.HasSuffix(items[1], "]"):
		return ""
	}
	return indexed(items)
}

// indexed spells a variable, with its coordinates as indices unless it has some.
func indexed(items []string) string {
	if len(items) == 1 || strings.HasSuffix(items[0], "]") {
		return items[0]
	}
	return items[0] + "[" + strings.Join(items[1:], ",") + "]"
}
