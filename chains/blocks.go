package chains

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/manychain/manychain/internal/textfile"
)

// eachBlock hands the table's rows to workers, in blocks of whole lines that are cut alike in every
// reading. It stops after the most blocks, and returns the error of the earliest that had one.
func (t *table) eachBlock(ctx context.Context, most int, newWorker func() func(index int, text []byte, last bool) error) error {
	r, err := t.source.Read()
	if err != nil {
		return err
	}
	defer r.Close()
	for r.Line < t.above {
		if _, ok := r.Record(); !ok {
			return cmp.Or(r.Err(), changedWhileRead(t.source.Name))
		}
	}
	t.firstLine = r.Lines() + 1
	queue := &blockQueue{reader: r, size: t.blockSize(), end: most, failedAt: math.MaxInt}
	_ = forEach(t.workers, t.workers, func(int) error { // the queue keeps the error
		var text []byte
		var work func(int, []byte, bool) error
		for ctx.Err() == nil {
			index, last, ok := queue.take(&text)
			if !ok {
				break
			}
			if work == nil {
				work = newWorker()
			}
			queue.report(index, work(index, text, last))
		}
		return nil
	})
	return cmp.Or(ctx.Err(), r.Err(), queue.err)
}

// blockSize stays within a core's cache, unless that would hold too few rows to fill whole cache lines of each column.
func (t *table) blockSize() int {
	const usualCell = 12
	return min(max(256<<10, 16*usualCell*len(t.names)), 8<<20)
}

type blockQueue struct {
	sync.Mutex
	reader    *textfile.Reader
	size      int
	next, end int
	failedAt  int
	err       error
}

func (q *blockQueue) take(text *[]byte) (index int, last, ok bool) {
	q.Lock()
	defer q.Unlock()
	if q.next >= q.end || q.err != nil {
		return 0, false, false
	}
	index = q.next
	q.next++
	if *text, last = q.reader.Block(*text, q.size); last {
		q.end = q.next
	}
	return index, last, true
}

func (q *blockQueue) report(index int, err error) {
	q.Lock()
	defer q.Unlock()
	if err != nil && index < q.failedAt {
		q.failedAt, q.err = index, err
	}
}

func cutLine(text []byte) (line, rest []byte) {
	if end := bytes.IndexByte(text, '\n'); end >= 0 {
		return text[:end], text[end+1:]
	}
	return text, nil
}

// isRow reports whether a line is neither a comment nor empty. Nearly all start with a digit or a minus.
func isRow(line []byte) bool {
	return len(line) > 0 && (line[0]-'-' <= '9'-'-' || !textfile.IsComment(line) && !textfile.IsEmpty(line))
}
