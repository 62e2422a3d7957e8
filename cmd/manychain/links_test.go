package main

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	markdownLink    = regexp.MustCompile(`\]\(([^) ]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	markdownCode    = regexp.MustCompile("(?s)```.*?```")
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	const readme = "../../README.md"
	pages, err := filepath.Glob("../../docs/*.md")
	must(t, err)
	nested, err := filepath.Glob("../../docs/*/*.md")
	must(t, err)
	for _, page := range slices.Concat(pages, nested, []string{readme}) {
		if name := filepath.ToSlash(page)[len("../../"):]; page != readme && !strings.Contains(proseOf(t, readme), "]("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range markdownLink.FindAllStringSubmatch(proseOf(t, page), -1) {
			if !leadsSomewhere(t, page, link[1]) {
				t.Errorf("%s has the broken link %s", page, link[1])
			}
		}
	}
}

func proseOf(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(page)
	must(t, err)
	return markdownCode.ReplaceAllString(string(text), "")
}

// leadsSomewhere takes a link to another site on trust. It spells a heading's anchor as GitHub does.
func leadsSomewhere(t *testing.T, page, link string) bool {
	t.Helper()
	target, err := url.Parse(link)
	if err != nil || target.IsAbs() {
		return err == nil
	}
	if target.Path != "" {
		page = filepath.Join(filepath.Dir(page), target.Path)
	}
	_, err = os.Stat(page)
	if err != nil || target.Fragment == "" {
		return err == nil
	}
	return slices.ContainsFunc(markdownHeading.FindAllStringSubmatch(proseOf(t, page), -1), func(heading []string) bool {
		return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == target.Fragment
	})
}
