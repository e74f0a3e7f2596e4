package apilist

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/checkout"
)

// sources parses the files of a pattern, whatever their build tags.
func sources(t *testing.T, pattern string) (files []*ast.File) {
	paths, err := filepath.Glob(checkout.Path(pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s: %v", pattern, err)
	}
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	return files
}

// exported lists a file's declarations, less what a caller cannot tell: comments, and the names of arguments.
func exported(file *ast.File) (lines []string) {
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			lines = append(lines, function(d)...)
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch s := spec.(type) {
				case *ast.TypeSpec:
					lines = append(lines, typeLines(s)...)
				case *ast.ValueSpec:
					lines = append(lines, values(d.Tok, s)...)
				}
			}
		}
	}
	for i, line := range lines {
		lines[i] = file.Name.Name + "." + line
	}
	return lines
}

func function(d *ast.FuncDecl) []string {
	name, receiver := d.Name.Name, ""
	if d.Recv != nil {
		receiver = typesOf(d.Recv)
		name = strings.TrimPrefix(receiver, "*") + "." + name
	}
	if !d.Name.IsExported() || !ast.IsExported(name) {
		return nil
	}
	kind := "func"
	if d.Recv != nil {
		kind = "method of " + receiver
	} else if d.Type.TypeParams != nil {
		kind += "[" + typesOf(d.Type.TypeParams) + "]"
	}
	return []string{fmt.Sprintf("%s %s(%s) (%s)", name, kind, typesOf(d.Type.Params), typesOf(d.Type.Results))}
}

func typesOf(list *ast.FieldList) string {
	if list == nil {
		return ""
	}
	var all []string
	for _, field := range list.List {
		all = append(all, slices.Repeat([]string{types.ExprString(field.Type)}, max(len(field.Names), 1))...)
	}
	return strings.Join(all, ", ")
}

func values(kind token.Token, s *ast.ValueSpec) (lines []string) {
	for i, name := range s.Names {
		line := name.Name + " " + kind.String()
		if s.Type != nil {
			line += " " + types.ExprString(s.Type)
		}
		if kind == token.CONST && i < len(s.Values) {
			line += " = " + types.ExprString(s.Values[i])
		}
		if name.IsExported() {
			lines = append(lines, line)
		}
	}
	return lines
}

func typeLines(s *ast.TypeSpec) []string {
	structure, isStruct := s.Type.(*ast.StructType)
	if !s.Name.IsExported() {
		return nil
	}
	if methods, ok := s.Type.(*ast.InterfaceType); ok {
		methods.Methods.List = slices.DeleteFunc(methods.Methods.List, func(f *ast.Field) bool { return f.Names != nil && !f.Names[0].IsExported() })
	}
	if !isStruct {
		return []string{s.Name.Name + " " + types.ExprString(s.Type)}
	}
	lines := []string{s.Name.Name + " struct"}
	for _, field := range structure.Fields.List {
		kind, names := types.ExprString(field.Type), field.Names
		if names == nil {
			names = []*ast.Ident{{Name: kind[strings.LastIndexAny(kind, ".*")+1:]}}
		}
		for _, name := range names {
			if name.IsExported() {
				lines = append(lines, s.Name.Name+"."+name.Name+" "+kind+tags(field, "json", "default"))
			}
		}
	}
	return lines
}

func tags(field *ast.Field, keys ...string) (text string) {
	for _, key := range keys {
		if field.Tag == nil {
			break
		}
		if value, ok := reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Lookup(key); ok {
			text += fmt.Sprintf(" %s:%q", key, value)
		}
	}
	return text
}

// jsonFields lists the JSON fields that a file declares, exported or not.
func jsonFields(file *ast.File) (lines []string) {
	for node := range ast.Preorder(file) {
		if field, ok := node.(*ast.Field); ok && tags(field, "json") != "" {
			lines = append(lines, tags(field, "json"))
		}
	}
	return lines
}
