package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// These limits keep a small file that unzips to a huge one from filling the memory.
const (
	largestPart     = 2 << 30  // a sheet's XML, which is streamed
	largestSettings = 64 << 20 // a part that is decoded whole
	largestToken    = 16 << 20
	largestText     = 512 << 20
	deepestElement  = 64
)

// ErrTooLarge is returned for a workbook that is sound, but past the limits.
var ErrTooLarge = errors.New("it is too large, with over 512 MiB of cells or 2 GiB of XML in a sheet")

// OtherArchiveError is a zip archive that is no .xlsx workbook.
type OtherArchiveError struct {
	// Files lists what it holds.
	Files []string
}

func (*OtherArchiveError) Error() string { return "it is a zip archive of other files" }

// archive holds the parts of a workbook by their names in lower case.
type archive map[string]*zip.File

func openArchive(content []byte) (archive, error) {
	zipped, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, err
	}
	a := archive{}
	var names []string
	for _, file := range zipped.File {
		name := strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/"))
		if a[name] != nil {
			return nil, fmt.Errorf("it has the part %q twice", name)
		}
		a[name], names = file, append(names, file.Name)
	}
	if a["_rels/.rels"] == nil && a["[content_types].xml"] == nil || a["xl/workbook.bin"] != nil || a["word/document.xml"] != nil {
		return nil, &OtherArchiveError{names}
	}
	return a, nil
}

// read passes a part to use, and then reads on to its end, which is where its checksum is verified.
func (a archive) read(name string, limit uint64, use func(r io.Reader) error) error {
	file := a[strings.ToLower(name)]
	if file == nil {
		return fmt.Errorf("its part %q is missing", name)
	}
	if file.UncompressedSize64 > limit {
		return ErrTooLarge
	}
	r, err := file.Open()
	if err == nil {
		defer func() { _ = r.Close() }()
		err = use(r)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	if err != nil && !errors.Is(err, ErrTooLarge) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

func decodePart[T any](a archive, name string) (part T, err error) {
	err = a.read(name, largestSettings, func(r io.Reader) error { return xml.NewDecoder(r).Decode(&part) })
	return part, err
}

// visitor receives the elements of a part in order. At an element's end it gets the text directly inside it.
type visitor interface {
	start(element xml.StartElement) error
	end(name string, text []byte) error
}

func (a archive) stream(name string, v visitor) error {
	return a.read(name, largestPart, func(r io.Reader) error {
		limited := &io.LimitedReader{R: r}
		decoder := xml.NewDecoder(limited)
		var text []byte
		for depth := 0; depth < deepestElement && len(text) < largestToken; {
			limited.N = largestToken
			token, err := decoder.Token()
			switch token := token.(type) {
			case xml.StartElement:
				depth, text, err = depth+1, text[:0], v.start(token)
			case xml.CharData:
				text = append(text, token...)
			case xml.EndElement:
				err = v.end(token.Name.Local, text)
				depth, text = depth-1, text[:0]
				if depth == 0 {
					return err
				}
			}
			if err != nil {
				return err
			}
		}
		return errors.New("an element is too long or nested too deeply")
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// related lists the parts that a part refers to, with their full names, and types such as "styles".
func (a archive) related(part string) ([]relationship, error) {
	folder, name := path.Split(part)
	list, err := decodePart[struct {
		Items []relationship `xml:"Relationship"`
	}](a, folder+"_rels/"+name+".rels")
	for i, item := range list.Items {
		target, absolute := strings.CutPrefix(item.Target, "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		list.Items[i].Type, list.Items[i].Target = path.Base(item.Type), target
	}
	return list.Items, err
}

func (a archive) has(name string) bool { return a[strings.ToLower(name)] != nil }
