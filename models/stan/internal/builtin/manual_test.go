package builtin

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the list of functions in the manual")

// functionList writes the part of the manual that follows from the registry.
func functionList() string {
	suffixes := []string{"_lpdf", "_lpmf", "_cdf", "_lcdf", "_lccdf", "_rng"}
	distributions, functions, older := map[string][]string{}, []string{}, []string{}
	for _, name := range Names() {
		i := slices.IndexFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
		switch {
		case !slices.ContainsFunc(Lookup(name), func(f *Function) bool { return f.Old == "" }):
			older = append(older, name)
		case i >= 0:
			family := strings.TrimSuffix(name, suffixes[i])
			distributions[family] = append(distributions[family], suffixes[i])
		default:
			functions = append(functions, name)
		}
	}
	byForms := map[string][]string{}
	for _, family := range slices.Sorted(maps.Keys(distributions)) {
		forms := slices.DeleteFunc(slices.Clone(suffixes), func(suffix string) bool { return !slices.Contains(distributions[family], suffix) })
		byForms[codeList(forms, " ")] = append(byForms[codeList(forms, " ")], family)
	}
	text := "## Distributions\n\n| Forms | Distributions |\n|---|---|\n"
	for _, forms := range slices.Sorted(maps.Keys(byForms)) {
		text += fmt.Sprintf("| %s | %s |\n", forms, codeList(byForms[forms], ", "))
	}
	return text + "\n## Other functions\n\n" + byInitial(functions) + "\n## Older names\n\n" + codeList(older, ", ") + "\n"
}

func codeList(names []string, separator string) string {
	return "`" + strings.Join(names, "`"+separator+"`") + "`"
}

func byInitial(names []string) (text string) {
	lines := map[string][]string{}
	for _, name := range names {
		initial := strings.ToLower(name[:1])
		lines[initial] = append(lines[initial], name)
	}
	for _, initial := range slices.Sorted(maps.Keys(lines)) {
		text += "- " + codeList(lines[initial], ", ") + "\n"
	}
	return text
}

func TestTheManualListsEveryFunction(t *testing.T) {
	const path = "../../../../docs/stan-functions.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(page), "\r\n", "\n")
	introduction, _, _ := strings.Cut(text, "## Distributions")
	want := introduction + functionList()
	if *update {
		err = os.WriteFile(path, []byte(want), 0o644)
	}
	if err != nil || !*update && text != want {
		t.Errorf("%s is out of date (%v); run this test with -update", path, err)
	}
}
