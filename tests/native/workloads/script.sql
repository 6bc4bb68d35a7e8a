-- Uses most kinds of statement, on the rows of `sample`.
PRAGMA foreign_keys = ON;
CREATE TABLE kinds(kind INTEGER PRIMARY KEY AUTOINCREMENT, label TEXT UNIQUE COLLATE NOCASE, uses INT DEFAULT 0);
CREATE TABLE items(
  id INTEGER PRIMARY KEY, kind INT REFERENCES kinds ON DELETE CASCADE ON UPDATE CASCADE,
  name TEXT NOT NULL CHECK (length(name) < 500), price REAL, data BLOB, initial AS (substr(name, 1, 1)));
CREATE TABLE tags(name TEXT, item INT, weight ANY, PRIMARY KEY (name, item DESC)) WITHOUT ROWID, STRICT;
CREATE INDEX by_kind ON items(kind, price DESC);
CREATE INDEX by_name ON items(lower(name)) WHERE price > 5;
CREATE VIEW totals(kind, number, total) AS SELECT kind, count(*), sum(price) FROM items GROUP BY kind;
CREATE TRIGGER counting AFTER INSERT ON items WHEN new.price > 1 BEGIN
  UPDATE kinds SET uses = uses + 1 WHERE kind = new.kind;
END;

BEGIN;
INSERT INTO kinds(kind, label) SELECT DISTINCT kind, printf('%s-%03d', 'Kind', kind) FROM sample;
INSERT INTO items SELECT id, kind, name, id * 7 % 100 / 3.0, data FROM sample ORDER BY name;
INSERT INTO tags SELECT substr(name, 1, 3), id % 20, 1 FROM items WHERE true
  ON CONFLICT DO UPDATE SET weight = weight + excluded.weight;
SAVEPOINT doubtful;
UPDATE items SET name = replace(name, 'a', 'aaa'), data = randomblob(length(data) / 2) WHERE id % 3 = 0;
DELETE FROM kinds WHERE kind IN (1, 3, 5) RETURNING label;
ROLLBACK TO doubtful;
COMMIT;
CREATE INDEX by_text ON sample(name COLLATE RTRIM, data);
ANALYZE;

SELECT label, number, total FROM kinds NATURAL JOIN totals ORDER BY 3 DESC NULLS LAST LIMIT 5 OFFSET 1;
SELECT a.name, t.weight FROM items a LEFT JOIN tags t ON t.item = a.id JOIN kinds k USING (kind)
  WHERE a.price BETWEEN 2 AND 20 AND (a.kind = 2 OR a.id < 9 OR lower(a.name) = 'ab');
SELECT count(*) FROM tags FULL JOIN kinds ON weight = uses;
SELECT name FROM items i WHERE EXISTS (SELECT 1 FROM tags WHERE item = i.id)
  AND (kind, id) NOT IN (SELECT item, weight FROM tags) AND price > (SELECT avg(price) FROM items WHERE kind = i.kind);
SELECT name FROM tags UNION SELECT label FROM kinds EXCEPT SELECT initial FROM items INTERSECT SELECT name FROM tags ORDER BY 1;
SELECT * FROM (SELECT id, name FROM items UNION ALL SELECT item, name FROM tags) WHERE id = 4 AND name LIKE 'a%b_%';
SELECT kind, group_concat(DISTINCT initial), max(name), string_agg(name, ';' ORDER BY price) FILTER (WHERE id > 3)
  FROM items GROUP BY kind HAVING count(*) > 1;
SELECT rank() OVER w, lag(price, 2) OVER w, ntile(3) OVER w, sum(price) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING)
  FROM items WINDOW w AS (PARTITION BY kind ORDER BY price);
WITH RECURSIVE chain(n, path) AS (VALUES (1, '') UNION SELECT n + 1, path || hex(n) FROM chain WHERE n < 30)
  SELECT max(length(unhex(path))) FROM chain;
SELECT upper(name), quote(name), trim(name, 'a '), instr(name, 'cd'), name GLOB '*[a-c]?d*', unicode(name), char(id, 8364),
  round(price, 2), format('%,d %10.3e %q %-8s', id * 9999, price, name, initial), CAST(price || 'e2' AS NUMERIC),
  CASE kind WHEN 1 THEN x'00ff' WHEN 2 THEN 0x10 ELSE coalesce(nullif(kind, 3), -1.5e3) END, concat_ws('/', id, name)
  FROM items LIMIT 60;
SELECT date('2020-02-28', '+' || id || ' days', 'start of month'), strftime('%Y %j %H:%M:%f %s', 2451545 + price),
  timediff('2024-01-01', '2001-02-03 04:05:06.7') FROM items LIMIT 20;
WITH document(text) AS (SELECT json_group_array(json_object('name', name, 'sizes', json_array(id, price))) FROM items WHERE id < 30)
  SELECT fullkey, json_patch('{a: 1, "b": [0x2]}', json_set('{}', '$.b', atom)), text ->> '$[#-1].sizes[0]'
  FROM document, json_tree(jsonb(text)) LIMIT 50;
EXPLAIN QUERY PLAN SELECT * FROM items, tags, kinds WHERE items.kind = kinds.kind AND tags.item = items.id;
EXPLAIN SELECT DISTINCT name FROM items ORDER BY price;

UPDATE OR REPLACE tags SET item = kinds.uses FROM kinds WHERE kinds.kind = tags.item;
UPDATE kinds SET kind = kind + 100 WHERE kind % 2 = 0;
DELETE FROM items WHERE id % 4 = 1 OR name > 'd';
ALTER TABLE items ADD COLUMN note TEXT DEFAULT 'none';
ALTER TABLE items RENAME COLUMN price TO cost;
ALTER TABLE kinds RENAME TO categories;
ALTER TABLE items DROP COLUMN data;
ATTACH ':memory:' AS spare;
CREATE TABLE spare.copy AS SELECT * FROM items;
DETACH spare;
REINDEX;
SELECT * FROM pragma_table_info('items');
PRAGMA foreign_key_check;
PRAGMA integrity_check;
DROP TABLE sample;
VACUUM;
