-- As the connections to a file now have it.
DROP FUNCTION instr;
CREATE FUNCTION holds(whole bytea, part bytea) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN position(part IN whole) > 0;
