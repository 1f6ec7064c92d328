package check

import (
	"context"
	"errors"
	"iter"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// ReadDefaults sets the Defaults to the profile's header.
func (o *Options) ReadDefaults() (err error) {
	if header := o.Profile.Header(); header != "" {
		var scanner jsontext.Scanner
		scanner.Scan(header, 0)
		o.Defaults, err = o.Catalog.ReadAt(scanner.Members, report.Place{File: o.ProfileName, Line: o.Profile.HeaderLine()})
	}
	return err
}

// ReadCompanions gives the profile the files that it needs beside the logs, and returns the logs.
func (o *Options) ReadCompanions(sources []Source) (logs []Source, _ *report.Problem) {
	if o.Profile == nil || o.Profile.Companions() == nil {
		return sources, nil
	}
	var objects []native.Line
	for _, source := range sources {
		found, err := companionObjects(source, o.Profile.Companions().Is)
		if err != nil {
			return nil, input.Unreadable(source.Name, err)
		}
		if objects = append(objects, found...); found == nil {
			logs = append(logs, source)
		}
	}
	switch {
	case objects == nil && o.Flags.Acceptors == nil:
		return nil, input.Problem(sources[0].Name, 0, "%s", o.Profile.Companions().Missing)
	case objects == nil:
		return logs, nil
	case logs == nil:
		return nil, input.Problem(sources[0].Name, 0, "these files only describe the run: give its logs too")
	}
	var err error
	if o.Profile, err = o.Profile.WithCompanions(objects); err == nil {
		err = o.ReadDefaults()
	}
	problem, _ := errors.AsType[*report.Problem](err)
	return logs, problem
}

// companionObjects returns the JSON objects of a file, unless the first shows that it is a log.
func companionObjects(source Source, isCompanion func(string) bool) (objects []native.Line, err error) {
	if source.isStream() {
		return nil, nil
	}
	for object, err := range objectsOf(source) {
		switch {
		case err != nil:
			return nil, err
		case objects == nil && !isCompanion(object.Text):
			return nil, nil
		}
		object.Text = strings.Clone(object.Text)
		objects = append(objects, object)
	}
	return objects, nil
}

// objectsOf yields each JSON object of a file, and then any error. One that is cut short is an error.
func objectsOf(source Source) iter.Seq2[native.Line, error] {
	return func(yield func(native.Line, error) bool) {
		file, err := source.open(context.Background())
		if err != nil {
			yield(native.Line{}, err)
			return
		}
		defer file.close()
		text, err := input.Open(file)
		chunker, framer, buffer := input.NewChunker(text), input.Framer{File: source.Name}, make([]byte, 16<<10)
		for chunk := (input.Chunk{}); err == nil && !chunk.Final; {
			if chunk, err = chunker.Next(buffer); err != nil {
				break
			}
			framer.Feed(chunk)
			for record, ok := framer.Next(); ok; record, ok = framer.Next() {
				if !yield(native.Line{Place: report.Place{File: source.Name, Line: record.Line}, Text: record.Text}, nil) {
					return
				}
			}
			if err = framer.Err; err == nil && framer.Torn != nil {
				err = input.Problem(source.Name, framer.Torn.Line, "the file ends in the middle of this JSON object: save it again, whole")
			}
		}
		if err != nil {
			yield(native.Line{}, err)
		}
	}
}
