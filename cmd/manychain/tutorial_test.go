package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```(sh|text)\n(.*?)```")
	// Figures in columns carry Monte Carlo error; those in sentences must be as quoted.
	figureInColumn = regexp.MustCompile(`  +-?[0-9][0-9.]*`)
)

func withoutFigures(text string) string {
	return strings.Join(strings.Fields(figureInColumn.ReplaceAllString(text, " #")), " ")
}

// Each sh block is run as written, and must print the lines of the text block after it.
func TestTutorial(t *testing.T) {
	tutorial, err := os.ReadFile("../../docs/tutorial.md")
	must(t, err)
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("../../docs/data")))
	t.Chdir(dir)

	var printed string
	blocks := fencedBlock.FindAllStringSubmatch(string(tutorial), -1)
	for _, block := range blocks {
		if block[1] == "sh" {
			printed = ""
		}
		for line := range strings.Lines(block[2]) {
			if block[1] == "sh" {
				printed += runAsTyped(t, line)
			} else if !strings.Contains(withoutFigures(printed), withoutFigures(" "+line)) {
				t.Errorf("the tutorial quotes %q, but the commands print:\n%s", line, printed)
			}
		}
	}
	if len(blocks) == 0 {
		t.Error("the tutorial has no commands")
	}
}

func runAsTyped(t *testing.T, line string) string {
	t.Helper()
	command, file, redirected := strings.Cut(line, " > ")
	args, ok := strings.CutPrefix(command, "manychain ")
	if !ok {
		t.Fatalf("%q is not a manychain command", line)
	}
	printed := succeed(t, strings.Fields(args)...)
	if redirected {
		must(t, os.WriteFile(strings.TrimSpace(file), []byte(printed), 0o666))
	}
	return printed
}
