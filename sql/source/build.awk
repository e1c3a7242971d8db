# Builds an extension script: awk -f build.awk options.txt FILE.sql...
#
# SQL passes through as it is.  A function is a paragraph of these lines:
#
#   @create NAME, or @alter NAME for one that an earlier version created
#   @row      a type to create from the arguments; the function returns them as one
#   @takes    names from options.txt.  NAME=VALUE has another default, and NAME= none
#   @returns  its type, or @gives for OUT parameters
#   @calls    its C function
#   @traits   volatility, cost and the like
#   @about    one sentence, which with the arguments' meanings becomes its comment
#
# All but the first may be repeated to continue them.

function fail(problem) {
	print FILENAME ":" FNR ": " problem | "cat >&2"
	failed = 1
	exit 1
}

function trim(text) {
	gsub(/^[ \t]+|[ \t]+$/, "", text)
	return text
}

function quoted(text) {
	gsub(/'/, "''", text)
	return "'" text "'"
}

# Replaces each $run by its arguments.
function expand(list,    run) {
	while (match(list, /\$[a-z_]+/)) {
		run = substr(list, RSTART, RLENGTH)
		if (!(run in runs))
			fail("there is no " run)
		list = substr(list, 1, RSTART - 1) runs[run] substr(list, RSTART + RLENGTH)
	}
	return list
}

# Sets the lists that follow, for the form in which dem has this type.
function list_arguments(dem_type,    words, count, i, parts, key, name, type, value) {
	parameters = fields = names = types = meanings = ""
	count = split(expand(said["takes"]), words, " ")
	for (i = 1; i <= count; i++) {
		value = split(words[i], parts, "=") > 1 ? parts[2] : default_of[parts[1]]
		name = key = parts[1]
		sub(/\..*/, "", name)
		if (!(key in type_of))
			fail("there is no option " key)
		if (key == "rast_column" && dem_type == "raster")
			continue
		type = key == "dem" ? dem_type : type_of[key]
		parameters = parameters (types ? "," : "") "\n\t\"" name "\" " type (value != "" ? " = " value : "")
		fields = fields (types ? ", " : "") "\"" name "\" " type
		names = names (types ? ", " : "") "\"" name "\""
		types = types (types ? ", " : "") type
		meanings = meanings "\n" name ": " meaning_of[key]
	}
}

function write_form(dem_type,    name) {
	name = said["create"] said["alter"]
	list_arguments(dem_type)
	if (said["row"]) {
		print "CREATE TYPE " said["row"] " AS (" fields ");"
		print "COMMENT ON TYPE " said["row"] " IS " quoted("What " name " returns") ";"
		said["returns"] = said["row"]
	}
	if (said["alter"])
		print "ALTER FUNCTION " name "(" types ") " said["traits"] ";"
	else {
		print "CREATE FUNCTION " name "(" parameters (said["gives"] ? ",\n\t" said["gives"] : "") ")"
		if (said["returns"])
			print "RETURNS " said["returns"]
		print said["traits"] (dem_type == "text" && said["returns"] != "text" ? " SUPPORT _viewshed_support" : "")
		if (said["calls"])
			print "LANGUAGE c AS 'MODULE_PATHNAME', " quoted(said["calls"]) ";"
		else
			print "LANGUAGE sql RETURN ROW(" names ")::" said["row"] ";"
	}
	print "COMMENT ON FUNCTION " name "(" types ") IS\n" quoted(said["about"] ".\n" meanings) ";\n"
}

function end_paragraph() {
	if (!in_paragraph)
		return
	if (said["takes"] ~ /^dem[. ]/ || said["takes"] == "dem") {
		write_form("text")
		if (said["alter"])
			write_form("raster")
	} else
		write_form("")
	split("", said)
	in_paragraph = 0
}

BEGIN {
	print "-- Built by make from sql/source/."
	print "\\echo Use \"ALTER EXTENSION viewshed UPDATE\" to load this file. \\quit\n"
}

NR == FNR && /^\$/ {
	runs[$1] = trim(substr($0, index($0, "=") + 1))
	next
}

NR == FNR && /^[a-z]/ {
	if (split($0, cells, "|") != 4 || trim(cells[1]) in type_of)
		fail("an option is declared once, in four fields")
	type_of[trim(cells[1])] = trim(cells[2])
	default_of[trim(cells[1])] = trim(cells[3])
	meaning_of[trim(cells[1])] = trim(cells[4])
}

NR == FNR {
	next
}

FNR == 1 || !/^@/ {
	end_paragraph()
}

/^@/ {
	keyword = substr($1, 2)
	if (keyword !~ /^(create|alter|takes|returns|gives|calls|row|traits|about)$/)
		fail("there is no @" keyword)
	said[keyword] = trim(said[keyword] " " trim(substr($0, length($1) + 1)))
	in_paragraph = 1
	next
}

{
	print
}

END {
	if (!failed)
		end_paragraph()
}
