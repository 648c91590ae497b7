-- Written by pin.py. Times count back from the load, so that nothing here ever expires.
SET check_function_bodies = false;

CREATE SCHEMA rolesync;

CREATE FUNCTION rolesync.are_grants(grants jsonb) RETURNS boolean
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
BEGIN
    IF jsonb_typeof(grants) <> 'object' THEN
        RETURN false;
    END IF;
    RETURN NOT EXISTS (
        SELECT FROM jsonb_each(grants) AS entry
        WHERE NOT (entry.value @> '["read"]'
                   AND entry.value <@ '["read", "create", "edit", "delete", "enroll", "report"]'));
END
$$;

CREATE FUNCTION rolesync.decide(email text, action text, entity text, catalog text DEFAULT NULL::text, target_email text DEFAULT NULL::text, folder text DEFAULT NULL::text, role text DEFAULT NULL::text, OUT allowed boolean, OUT role_id bigint, OUT role_name text, OUT reason text) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    AS $$
#variable_conflict use_variable
DECLARE
    asked rolesync.entities;
    asker rolesync.users;
    target rolesync.users;
    held record;
    level jsonb;
    scope text;
    grounds text;
    obstacle text;
    refusals text[] := '{}';
BEGIN
    action := rolesync.fold(action);
    IF action IS NULL OR action NOT IN ('read', 'create', 'edit', 'delete', 'enroll', 'report') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an action', action),
            HINT = 'Use read, create, edit, delete, enroll or report.';
    END IF;
    SELECT * INTO asked FROM rolesync.entities AS known WHERE known.name = rolesync.fold(entity);
    IF NOT FOUND THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" is not an entity', entity),
            HINT = 'The table rolesync.entities lists them.';
    END IF;
    entity := asked.name;
    allowed := false;

    SELECT * INTO asker FROM rolesync.users AS known
    WHERE rolesync.fold(known.email) COLLATE "C" = rolesync.fold(email);
    IF asker.active IS NOT true THEN
        reason := format(CASE WHEN FOUND THEN '%s is deactivated.' ELSE '%s is not a known user.' END, email);
        RETURN;
    END IF;
    IF asked.has_user_scope AND target_email IS NOT NULL THEN
        SELECT * INTO target FROM rolesync.users AS known
        WHERE rolesync.fold(known.email) COLLATE "C" = rolesync.fold(target_email);
        IF NOT FOUND THEN
            reason := format('The target %s is not a known user.', target_email);
            RETURN;
        END IF;
    END IF;

    FOR held IN
        SELECT own.id, own.name, own.active, own.catalogs, own.folders,
               own.user_scope_kind, own.user_scope_attribute, own.user_scope_value,
               permission.action IS NOT NULL AS is_granted, permission.implied_by
        FROM rolesync.assignments AS assignment
        JOIN rolesync.roles AS own ON own.id = assignment.role_id
        LEFT JOIN LATERAL rolesync.permissions_from(own.permissions) AS permission
            ON permission.entity = entity AND permission.action = action
        WHERE assignment.user_id = asker.id AND (role IS NULL OR rolesync.fold(own.name) = rolesync.fold(role))
        ORDER BY permission.implied_by NULLS FIRST, own.id
    LOOP
        IF NOT held.active OR NOT held.is_granted THEN
            refusals := refusals || CASE WHEN held.active
                THEN format('Role "%s" does not grant %s on %s.', held.name, action, entity)
                ELSE format('Role "%s" is inactive.', held.name) END;
            CONTINUE;
        END IF;
        grounds := format('Role "%s" grants %s on %s (%s)', held.name, action, entity,
                          coalesce('implied by ' || held.implied_by, 'explicit'));
        obstacle := NULL;

        IF asked.is_learning_object OR (asked.has_catalog_scope AND catalog IS NOT NULL) THEN
            IF held.catalogs = '"all"' THEN
                grounds := grounds || ' in all catalogs';
            ELSIF catalog IS NULL THEN
                obstacle := 'its catalog scope is not FULL and no catalog was named';
            ELSE
                SELECT entry.value INTO level FROM jsonb_each(held.catalogs) AS entry
                WHERE rolesync.fold(entry.key) = rolesync.fold(catalog);
                scope := CASE
                    WHEN level ?& '{create,edit,delete,enroll,report}' THEN 'FULL'
                    WHEN level ?& '{enroll,report}' THEN 'ENROLL+REPORT'
                    WHEN level ? 'enroll' THEN 'ENROLL'
                    WHEN level ? 'report' THEN 'REPORT'
                    ELSE 'READ' END;
                IF level IS NULL THEN
                    obstacle := format('the catalog "%s" is outside its catalog scope', catalog);
                ELSIF asked.is_learning_object AND NOT level ? action THEN
                    obstacle := format('its level in the catalog "%s" is only %s', catalog, scope);
                ELSE
                    grounds := grounds || format(' in the catalog "%s" (level %s)', catalog, scope);
                END IF;
            END IF;
        END IF;

        IF obstacle IS NULL AND held.folders <> '"all"'
            AND (entity = 'content_library' OR (asked.is_learning_object AND folder IS NOT NULL))
        THEN
            IF folder IS NULL THEN
                obstacle := 'it is limited to some folders and no folder was named';
            ELSIF EXISTS (SELECT FROM jsonb_array_elements_text(held.folders) AS listed (name)
                          WHERE rolesync.fold(listed.name) = rolesync.fold(folder)) THEN
                grounds := grounds || format(' in the folder "%s"', folder);
            ELSE
                obstacle := format('the folder "%s" is not one of its folders', folder);
            END IF;
        END IF;

        IF obstacle IS NULL AND target.id IS NOT NULL THEN
            scope := coalesce(rolesync.describe_user_scope(
                held.user_scope_kind, held.user_scope_attribute, held.user_scope_value), 'nobody');
            IF rolesync.is_in_scope(target, held.user_scope_kind, held.user_scope_attribute, held.user_scope_value) THEN
                grounds := grounds || format(', and %s is in its user scope (%s)', target.email, scope);
            ELSE
                obstacle := format('%s is %soutside its user scope (%s)', target.email,
                                   CASE WHEN NOT target.active THEN 'deactivated and so ' END, scope);
            END IF;
        END IF;

        IF obstacle IS NULL THEN
            allowed := true;
            role_id := held.id;
            role_name := held.name;
            reason := grounds || '.';
            RETURN;
        END IF;
        refusals := refusals || format('%s, but %s.', grounds, obstacle);
    END LOOP;

    reason := CASE
        WHEN refusals <> '{}' THEN array_to_string(refusals, ' ')
        WHEN role IS NULL THEN format('%s holds no role.', asker.email)
        ELSE format('%s does not hold the role "%s".', asker.email, role) END;
END
$$;

CREATE FUNCTION rolesync.can(email text, action text, entity text, catalog text DEFAULT NULL::text, target_email text DEFAULT NULL::text, folder text DEFAULT NULL::text, role text DEFAULT NULL::text) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (rolesync.decide(email, action, entity, catalog, target_email, folder, role)).allowed;

CREATE FUNCTION rolesync.describe_user_scope(kind text, attribute text, value text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE kind WHEN 'nobody'::text THEN NULL::text WHEN 'all'::text THEN 'FULL'::text WHEN 'group'::text THEN value WHEN 'attribute'::text THEN ((attribute || '='::text) || value) ELSE ((kind || '='::text) || value) END;

CREATE FUNCTION rolesync.flat_scope_members(kind text, attribute text, value text) RETURNS TABLE(id bigint)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $_$
    SELECT member.id
    FROM rolesync.users AS member
    WHERE member.active AND CASE
        WHEN kind = 'all' OR (kind = 'group' AND $3 = 'all learners') THEN true
        WHEN kind = 'group' AND $3 = 'all managers' THEN EXISTS (
            SELECT FROM rolesync.users AS report
            WHERE rolesync.fold(report.manager_email) COLLATE "C" = rolesync.fold(member.email)
              AND report.active AND report.id <> member.id)
        WHEN kind = 'group' THEN
            (member.groups <> '{}' AND EXISTS (
                SELECT FROM unnest(member.groups) AS stated WHERE rolesync.fold(stated) = $3))
            OR EXISTS (
                SELECT FROM rolesync.user_group_members AS membership
                JOIN rolesync.user_groups AS made ON made.id = membership.group_id
                WHERE membership.user_id = member.id AND rolesync.fold(made.name) COLLATE "C" = $3)
        WHEN kind = 'attribute' THEN EXISTS (
            SELECT FROM jsonb_each_text(member.attributes) AS held
            WHERE rolesync.fold(held.key) = $2 AND rolesync.fold(held.value) = $3)
        WHEN kind = 'profile' THEN rolesync.fold(member.profile) = $3
        WHEN kind = 'self_registration' THEN rolesync.fold(member.self_registration) = $3
        WHEN kind = 'ext_registration' THEN rolesync.fold(member.ext_registration) = $3
        WHEN kind = 'manager_direct' THEN
            rolesync.fold(member.manager_email) COLLATE "C" = $3 AND rolesync.fold(member.email) <> $3
        ELSE false
    END
$_$;

CREATE FUNCTION rolesync.fold_unicode(value text) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    AS $$
DECLARE
    capitals CONSTANT text :=
        'ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞĀĂĄĆĈĊČĎĐĒĔĖĘĚĜĞĠĢĤĦĨĪĬĮİĲĴĶĹĻĽĿŁŃŅŇŊŌŎŐ'
        'ŒŔŖŘŚŜŞŠŢŤŦŨŪŬŮŰŲŴŶŸŹŻŽƁƂƄƆƇƉƊƋƎƏƐƑƓƔƖƗƘƜƝƟƠƢƤƦƧƩƬƮƯƱƲƳƵƷƸƼǄǅǇǈǊǋǍǏǑǓǕ'
        'ǗǙǛǞǠǢǤǦǨǪǬǮǱǲǴǶǷǸǺǼǾȀȂȄȆȈȊȌȎȐȒȔȖȘȚȜȞȠȢȤȦȨȪȬȮȰȲȺȻȽȾɁɃɄɅɆɈɊɌɎͰͲͶͿΆΈΉΊΌΎ'
        'ΏΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩΪΫϏϘϚϜϞϠϢϤϦϨϪϬϮϴϷϹϺϽϾϿЀЁЂЃЄЅІЇЈЉЊЋЌЍЎЏАБВГДЕЖ'
        'ЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯѠѢѤѦѨѪѬѮѰѲѴѶѸѺѼѾҀҊҌҎҐҒҔҖҘҚҜҞҠҢҤҦҨҪҬҮҰҲҴҶҸҺҼҾӀ'
        'ӁӃӅӇӉӋӍӐӒӔӖӘӚӜӞӠӢӤӦӨӪӬӮӰӲӴӶӸӺӼӾԀԂԄԆԈԊԌԎԐԒԔԖԘԚԜԞԠԢԤԦԨԪԬԮԱԲԳԴԵԶԷԸԹԺԻԼԽԾԿ'
        'ՀՁՂՃՄՅՆՇՈՉՊՋՌՍՎՏՐՑՒՓՔՕՖႠႡႢႣႤႥႦႧႨႩႪႫႬႭႮႯႰႱႲႳႴႵႶႷႸႹႺႻႼႽႾႿჀჁჂჃჄჅჇჍᎠᎡᎢᎣᎤᎥᎦ'
        'ᎧᎨᎩᎪᎫᎬᎭᎮᎯᎰᎱᎲᎳᎴᎵᎶᎷᎸᎹᎺᎻᎼᎽᎾᎿᏀᏁᏂᏃᏄᏅᏆᏇᏈᏉᏊᏋᏌᏍᏎᏏᏐᏑᏒᏓᏔᏕᏖᏗᏘᏙᏚᏛᏜᏝᏞᏟᏠᏡᏢᏣᏤᏥᏦᏧᏨᏩᏪᏫᏬ'
        'ᏭᏮᏯᏰᏱᏲᏳᏴᏵᲐᲑᲒᲓᲔᲕᲖᲗᲘᲙᲚᲛᲜᲝᲞᲟᲠᲡᲢᲣᲤᲥᲦᲧᲨᲩᲪᲫᲬᲭᲮᲯᲰᲱᲲᲳᲴᲵᲶᲷᲸᲹᲺᲽᲾᲿḀḂḄḆḈḊḌḎḐḒḔḖḘḚḜ'
        'ḞḠḢḤḦḨḪḬḮḰḲḴḶḸḺḼḾṀṂṄṆṈṊṌṎṐṒṔṖṘṚṜṞṠṢṤṦṨṪṬṮṰṲṴṶṸṺṼṾẀẂẄẆẈẊẌẎẐẒẔẞẠẢẤẦẨẪẬẮẰ'
        'ẲẴẶẸẺẼẾỀỂỄỆỈỊỌỎỐỒỔỖỘỚỜỞỠỢỤỦỨỪỬỮỰỲỴỶỸỺỼỾἈἉἊἋἌἍἎἏἘἙἚἛἜἝἨἩἪἫἬἭἮἯἸἹἺἻἼἽἾἿὈ'
        'ὉὊὋὌὍὙὛὝὟὨὩὪὫὬὭὮὯᾈᾉᾊᾋᾌᾍᾎᾏᾘᾙᾚᾛᾜᾝᾞᾟᾨᾩᾪᾫᾬᾭᾮᾯᾸᾹᾺΆᾼῈΈῊΉῌῘῙῚΊῨῩῪΎῬῸΌῺΏῼΩKÅℲⅠ'
        'ⅡⅢⅣⅤⅥⅦⅧⅨⅩⅪⅫⅬⅭⅮⅯↃⒶⒷⒸⒹⒺⒻⒼⒽⒾⒿⓀⓁⓂⓃⓄⓅⓆⓇⓈⓉⓊⓋⓌⓍⓎⓏⰀⰁⰂⰃⰄⰅⰆⰇⰈⰉⰊⰋⰌⰍⰎⰏⰐⰑⰒⰓⰔⰕⰖⰗⰘⰙⰚⰛ'
        'ⰜⰝⰞⰟⰠⰡⰢⰣⰤⰥⰦⰧⰨⰩⰪⰫⰬⰭⰮⰯⱠⱢⱣⱤⱧⱩⱫⱭⱮⱯⱰⱲⱵⱾⱿⲀⲂⲄⲆⲈⲊⲌⲎⲐⲒⲔⲖⲘⲚⲜⲞⲠⲢⲤⲦⲨⲪⲬⲮⲰⲲⲴⲶⲸⲺⲼⲾⳀⳂⳄ'
        'ⳆⳈⳊⳌⳎⳐⳒⳔⳖⳘⳚⳜⳞⳠⳢⳫⳭⳲꙀꙂꙄꙆꙈꙊꙌꙎꙐꙒꙔꙖꙘꙚꙜꙞꙠꙢꙤꙦꙨꙪꙬꚀꚂꚄꚆꚈꚊꚌꚎꚐꚒꚔꚖꚘꚚꜢꜤꜦꜨꜪꜬꜮꜲꜴꜶꜸꜺꜼꜾꝀ'
        'ꝂꝄꝆꝈꝊꝌꝎꝐꝒꝔꝖꝘꝚꝜꝞꝠꝢꝤꝦꝨꝪꝬꝮꝹꝻꝽꝾꞀꞂꞄꞆꞋꞍꞐꞒꞖꞘꞚꞜꞞꞠꞢꞤꞦꞨꞪꞫꞬꞭꞮꞰꞱꞲꞳꞴꞶꞸꞺꞼꞾꟀꟂꟄꟅꟆꟇꟉꟐꟖꟘ'
        'ꟵＡＢＣＤＥＦＧＨＩＪＫＬＭＮＯＰＱＲＳＴＵＶＷＸＹＺ𐐀𐐁𐐂𐐃𐐄𐐅𐐆𐐇𐐈𐐉𐐊𐐋𐐌𐐍𐐎𐐏𐐐𐐑𐐒𐐓𐐔𐐕𐐖𐐗𐐘𐐙𐐚𐐛𐐜𐐝𐐞𐐟𐐠𐐡𐐢𐐣𐐤𐐥𐐦𐐧𐒰𐒱𐒲'
        '𐒳𐒴𐒵𐒶𐒷𐒸𐒹𐒺𐒻𐒼𐒽𐒾𐒿𐓀𐓁𐓂𐓃𐓄𐓅𐓆𐓇𐓈𐓉𐓊𐓋𐓌𐓍𐓎𐓏𐓐𐓑𐓒𐓓𐕰𐕱𐕲𐕳𐕴𐕵𐕶𐕷𐕸𐕹𐕺𐕼𐕽𐕾𐕿𐖀𐖁𐖂𐖃𐖄𐖅𐖆𐖇𐖈𐖉𐖊𐖌𐖍𐖎𐖏𐖐𐖑𐖒𐖔𐖕𐲀𐲁'
        '𐲂𐲃𐲄𐲅𐲆𐲇𐲈𐲉𐲊𐲋𐲌𐲍𐲎𐲏𐲐𐲑𐲒𐲓𐲔𐲕𐲖𐲗𐲘𐲙𐲚𐲛𐲜𐲝𐲞𐲟𐲠𐲡𐲢𐲣𐲤𐲥𐲦𐲧𐲨𐲩𐲪𐲫𐲬𐲭𐲮𐲯𐲰𐲱𐲲𑢠𑢡𑢢𑢣𑢤𑢥𑢦𑢧𑢨𑢩𑢪𑢫𑢬𑢭𑢮𑢯𑢰𑢱𑢲𑢳𑢴'
        '𑢵𑢶𑢷𑢸𑢹𑢺𑢻𑢼𑢽𑢾𑢿𖹀𖹁𖹂𖹃𖹄𖹅𖹆𖹇𖹈𖹉𖹊𖹋𖹌𖹍𖹎𖹏𖹐𖹑𖹒𖹓𖹔𖹕𖹖𖹗𖹘𖹙𖹚𖹛𖹜𖹝𖹞𖹟𞤀𞤁𞤂𞤃𞤄𞤅𞤆𞤇𞤈𞤉𞤊𞤋𞤌𞤍𞤎𞤏𞤐𞤑𞤒𞤓𞤔𞤕𞤖𞤗𞤘𞤙𞤚'
        '𞤛𞤜𞤝𞤞𞤟𞤠𞤡ς';
    smalls CONSTANT text :=
        'àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþāăąćĉċčďđēĕėęěĝğġģĥħĩīĭįiĳĵķĺļľŀłńņňŋōŏő'
        'œŕŗřśŝşšţťŧũūŭůűųŵŷÿźżžɓƃƅɔƈɖɗƌǝəɛƒɠɣɩɨƙɯɲɵơƣƥʀƨʃƭʈưʊʋƴƶʒƹƽǆǆǉǉǌǌǎǐǒǔǖ'
        'ǘǚǜǟǡǣǥǧǩǫǭǯǳǳǵƕƿǹǻǽǿȁȃȅȇȉȋȍȏȑȓȕȗșțȝȟƞȣȥȧȩȫȭȯȱȳⱥȼƚⱦɂƀʉʌɇɉɋɍɏͱͳͷϳάέήίόύ'
        'ώαβγδεζηθικλμνξοπρστυφχψωϊϋϗϙϛϝϟϡϣϥϧϩϫϭϯθϸϲϻͻͼͽѐёђѓєѕіїјљњћќѝўџабвгдеж'
        'зийклмнопрстуфхцчшщъыьэюяѡѣѥѧѩѫѭѯѱѳѵѷѹѻѽѿҁҋҍҏґғҕҗҙқҝҟҡңҥҧҩҫҭүұҳҵҷҹһҽҿӏ'
        'ӂӄӆӈӊӌӎӑӓӕӗәӛӝӟӡӣӥӧөӫӭӯӱӳӵӷӹӻӽӿԁԃԅԇԉԋԍԏԑԓԕԗԙԛԝԟԡԣԥԧԩԫԭԯաբգդեզէըթժիլխծկ'
        'հձղճմյնշոչպջռսվտրցւփքօֆⴀⴁⴂⴃⴄⴅⴆⴇⴈⴉⴊⴋⴌⴍⴎⴏⴐⴑⴒⴓⴔⴕⴖⴗⴘⴙⴚⴛⴜⴝⴞⴟⴠⴡⴢⴣⴤⴥⴧⴭꭰꭱꭲꭳꭴꭵꭶ'
        'ꭷꭸꭹꭺꭻꭼꭽꭾꭿꮀꮁꮂꮃꮄꮅꮆꮇꮈꮉꮊꮋꮌꮍꮎꮏꮐꮑꮒꮓꮔꮕꮖꮗꮘꮙꮚꮛꮜꮝꮞꮟꮠꮡꮢꮣꮤꮥꮦꮧꮨꮩꮪꮫꮬꮭꮮꮯꮰꮱꮲꮳꮴꮵꮶꮷꮸꮹꮺꮻꮼ'
        'ꮽꮾꮿᏸᏹᏺᏻᏼᏽაბგდევზთიკლმნოპჟრსტუფქღყშჩცძწჭხჯჰჱჲჳჴჵჶჷჸჹჺჽჾჿḁḃḅḇḉḋḍḏḑḓḕḗḙḛḝ'
        'ḟḡḣḥḧḩḫḭḯḱḳḵḷḹḻḽḿṁṃṅṇṉṋṍṏṑṓṕṗṙṛṝṟṡṣṥṧṩṫṭṯṱṳṵṷṹṻṽṿẁẃẅẇẉẋẍẏẑẓẕßạảấầẩẫậắằ'
        'ẳẵặẹẻẽếềểễệỉịọỏốồổỗộớờởỡợụủứừửữựỳỵỷỹỻỽỿἀἁἂἃἄἅἆἇἐἑἒἓἔἕἠἡἢἣἤἥἦἧἰἱἲἳἴἵἶἷὀ'
        'ὁὂὃὄὅὑὓὕὗὠὡὢὣὤὥὦὧᾀᾁᾂᾃᾄᾅᾆᾇᾐᾑᾒᾓᾔᾕᾖᾗᾠᾡᾢᾣᾤᾥᾦᾧᾰᾱὰάᾳὲέὴήῃῐῑὶίῠῡὺύῥὸόὼώῳωkåⅎⅰ'
        'ⅱⅲⅳⅴⅵⅶⅷⅸⅹⅺⅻⅼⅽⅾⅿↄⓐⓑⓒⓓⓔⓕⓖⓗⓘⓙⓚⓛⓜⓝⓞⓟⓠⓡⓢⓣⓤⓥⓦⓧⓨⓩⰰⰱⰲⰳⰴⰵⰶⰷⰸⰹⰺⰻⰼⰽⰾⰿⱀⱁⱂⱃⱄⱅⱆⱇⱈⱉⱊⱋ'
        'ⱌⱍⱎⱏⱐⱑⱒⱓⱔⱕⱖⱗⱘⱙⱚⱛⱜⱝⱞⱟⱡɫᵽɽⱨⱪⱬɑɱɐɒⱳⱶȿɀⲁⲃⲅⲇⲉⲋⲍⲏⲑⲓⲕⲗⲙⲛⲝⲟⲡⲣⲥⲧⲩⲫⲭⲯⲱⲳⲵⲷⲹⲻⲽⲿⳁⳃⳅ'
        'ⳇⳉⳋⳍⳏⳑⳓⳕⳗⳙⳛⳝⳟⳡⳣⳬⳮⳳꙁꙃꙅꙇꙉꙋꙍꙏꙑꙓꙕꙗꙙꙛꙝꙟꙡꙣꙥꙧꙩꙫꙭꚁꚃꚅꚇꚉꚋꚍꚏꚑꚓꚕꚗꚙꚛꜣꜥꜧꜩꜫꜭꜯꜳꜵꜷꜹꜻꜽꜿꝁ'
        'ꝃꝅꝇꝉꝋꝍꝏꝑꝓꝕꝗꝙꝛꝝꝟꝡꝣꝥꝧꝩꝫꝭꝯꝺꝼᵹꝿꞁꞃꞅꞇꞌɥꞑꞓꞗꞙꞛꞝꞟꞡꞣꞥꞧꞩɦɜɡɬɪʞʇʝꭓꞵꞷꞹꞻꞽꞿꟁꟃꞔʂᶎꟈꟊꟑꟗꟙ'
        'ꟶａｂｃｄｅｆｇｈｉｊｋｌｍｎｏｐｑｒｓｔｕｖｗｘｙｚ𐐨𐐩𐐪𐐫𐐬𐐭𐐮𐐯𐐰𐐱𐐲𐐳𐐴𐐵𐐶𐐷𐐸𐐹𐐺𐐻𐐼𐐽𐐾𐐿𐑀𐑁𐑂𐑃𐑄𐑅𐑆𐑇𐑈𐑉𐑊𐑋𐑌𐑍𐑎𐑏𐓘𐓙𐓚'
        '𐓛𐓜𐓝𐓞𐓟𐓠𐓡𐓢𐓣𐓤𐓥𐓦𐓧𐓨𐓩𐓪𐓫𐓬𐓭𐓮𐓯𐓰𐓱𐓲𐓳𐓴𐓵𐓶𐓷𐓸𐓹𐓺𐓻𐖗𐖘𐖙𐖚𐖛𐖜𐖝𐖞𐖟𐖠𐖡𐖣𐖤𐖥𐖦𐖧𐖨𐖩𐖪𐖫𐖬𐖭𐖮𐖯𐖰𐖱𐖳𐖴𐖵𐖶𐖷𐖸𐖹𐖻𐖼𐳀𐳁'
        '𐳂𐳃𐳄𐳅𐳆𐳇𐳈𐳉𐳊𐳋𐳌𐳍𐳎𐳏𐳐𐳑𐳒𐳓𐳔𐳕𐳖𐳗𐳘𐳙𐳚𐳛𐳜𐳝𐳞𐳟𐳠𐳡𐳢𐳣𐳤𐳥𐳦𐳧𐳨𐳩𐳪𐳫𐳬𐳭𐳮𐳯𐳰𐳱𐳲𑣀𑣁𑣂𑣃𑣄𑣅𑣆𑣇𑣈𑣉𑣊𑣋𑣌𑣍𑣎𑣏𑣐𑣑𑣒𑣓𑣔'
        '𑣕𑣖𑣗𑣘𑣙𑣚𑣛𑣜𑣝𑣞𑣟𖹠𖹡𖹢𖹣𖹤𖹥𖹦𖹧𖹨𖹩𖹪𖹫𖹬𖹭𖹮𖹯𖹰𖹱𖹲𖹳𖹴𖹵𖹶𖹷𖹸𖹹𖹺𖹻𖹼𖹽𖹾𖹿𞤢𞤣𞤤𞤥𞤦𞤧𞤨𞤩𞤪𞤫𞤬𞤭𞤮𞤯𞤰𞤱𞤲𞤳𞤴𞤵𞤶𞤷𞤸𞤹𞤺𞤻𞤼'
        '𞤽𞤾𞤿𞥀𞥁𞥂𞥃σ';
    folded text COLLATE "C" := pg_catalog.lower(normalize(value, NFC) COLLATE "C");
    capital text COLLATE "C";
BEGIN
    -- One capital at a time, because translate() would search the whole table for every letter.
    LOOP
        capital := pg_catalog.substring(folded, '[' || capitals || ']');
        EXIT WHEN capital IS NULL;
        folded := pg_catalog.replace(folded, capital, pg_catalog.substr(smalls, pg_catalog.strpos(capitals, capital), 1));
    END LOOP;
    RETURN pg_catalog.btrim(pg_catalog.translate(folded, U&'\00A0\202F', '  '), E' \t\r\n');
END
$$;

CREATE FUNCTION rolesync.fold(value text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (octet_length(value) = length(value)) THEN (lower((btrim(value, ' 	
'::text) COLLATE "C")) COLLATE "default") ELSE rolesync.fold_unicode(value) END;

CREATE TABLE rolesync.users (
    id bigint NOT NULL,
    email text NOT NULL,
    name text NOT NULL,
    active boolean DEFAULT true NOT NULL,
    source text DEFAULT 'ui'::text NOT NULL,
    source_file text,
    manager_email text,
    profile text DEFAULT ''::text NOT NULL,
    self_registration text DEFAULT ''::text NOT NULL,
    ext_registration text DEFAULT ''::text NOT NULL,
    groups text[] DEFAULT '{}'::text[] NOT NULL,
    attributes jsonb DEFAULT '{}'::jsonb NOT NULL,
    CONSTRAINT users_attributes_check CHECK ((jsonb_typeof(attributes) = 'object'::text)),
    CONSTRAINT users_source_check CHECK ((source = ANY (ARRAY['ui'::text, 'csv'::text])))
)
WITH (fillfactor='93');

CREATE FUNCTION rolesync.is_in_scope(target rolesync.users, kind text, attribute text, value text) RETURNS boolean
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS $$
DECLARE
    attribute_key CONSTANT text := rolesync.fold(attribute);
    value_key CONSTANT text := rolesync.fold(value);
BEGIN
    IF kind = 'all' THEN
        RETURN true;
    ELSIF kind <> 'manager_org' THEN
        RETURN EXISTS (SELECT FROM rolesync.flat_scope_members(kind, attribute_key, value_key) WHERE id = target.id);
    END IF;
    RETURN target.active AND rolesync.fold(target.email) <> value_key AND EXISTS (
        WITH RECURSIVE above (key) AS (
            SELECT rolesync.fold(target.manager_email) COLLATE "C"
            UNION
            SELECT (SELECT rolesync.fold(manager_email) COLLATE "C" FROM rolesync.users
                    WHERE rolesync.fold(email) COLLATE "C" = above.key)
            FROM above WHERE above.key IS NOT NULL)
        SELECT FROM above WHERE key = value_key);
END
$$;

CREATE FUNCTION rolesync.permissions_from(explicit jsonb) RETURNS TABLE(entity text, action text, implied_by text)
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    SELECT DISTINCT ON (rule.entity, rule.action) rule.entity, rule.action, rule.implied_by
    FROM rolesync.grant_rules AS rule
    WHERE explicit -> rule.needs_entity ?& rule.needs_actions
    ORDER BY rule.entity, rule.action, rule.implied_by NULLS FIRST
$$;

CREATE FUNCTION rolesync.refuse_ui_assignment_of_csv_role() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    assigned record;
BEGIN
    SELECT name, source INTO assigned FROM rolesync.roles WHERE id = NEW.role_id FOR SHARE;
    IF assigned.source = 'csv' THEN
        RAISE check_violation USING
            MESSAGE = format('role "%s" is a csv role and cannot be assigned in the UI', assigned.name),
            HINT = 'Assign it in user_role.csv.';
    END IF;
    RETURN NULL;
END
$$;

CREATE FUNCTION rolesync.revise_role() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NEW.source = 'csv' AND OLD.source <> 'csv' AND EXISTS (
        SELECT FROM rolesync.assignments WHERE role_id = NEW.id AND source = 'ui'
    ) THEN
        RAISE check_violation USING
            MESSAGE = format('role "%s" has ui assignments, so it cannot become a csv role', NEW.name);
    END IF;
    NEW.revision := OLD.revision + 1;
    IF (NEW.catalogs, NEW.user_scope_kind, NEW.user_scope_attribute, NEW.user_scope_value, NEW.folders)
        IS DISTINCT FROM
       (OLD.catalogs, OLD.user_scope_kind, OLD.user_scope_attribute, OLD.user_scope_value, OLD.folders)
    THEN
        NEW.scope_revision := OLD.scope_revision + 1;
    END IF;
    RETURN NEW;
END
$$;

CREATE FUNCTION rolesync.scope_members(role_id bigint) RETURNS TABLE(user_id bigint)
    LANGUAGE plpgsql STABLE
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_custom_plan'
    AS $$
DECLARE
    kind text;
    attribute_key text;
    value_key text;
BEGIN
    SELECT user_scope_kind, rolesync.fold(user_scope_attribute), rolesync.fold(user_scope_value)
    INTO kind, attribute_key, value_key
    FROM rolesync.roles WHERE id = scope_members.role_id;
    IF kind = 'manager_org' THEN
        RETURN QUERY
        WITH RECURSIVE below (id, key, active) AS (
            SELECT NULL::bigint, value_key COLLATE "C", false
            UNION
            SELECT report.id, report.key, report.active
            FROM below, LATERAL (
                SELECT id, rolesync.fold(email) COLLATE "C" AS key, active FROM rolesync.users
                WHERE rolesync.fold(manager_email) COLLATE "C" = below.key
                -- Keeps the index lookup: a hash join would scan all users once for each level.
                OFFSET 0) AS report)
        SELECT id FROM below WHERE active AND key <> value_key;
    ELSE
        RETURN QUERY SELECT id FROM rolesync.flat_scope_members(kind, attribute_key, value_key);
    END IF;
END
$$;

CREATE FUNCTION rolesync.wait_for_run() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_catalog.pg_advisory_xact_lock_shared(1919904869, 2);
    RETURN NULL;
END
$$;

CREATE TABLE rolesync._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);

CREATE TABLE rolesync.administrators (
    email text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    created_by text NOT NULL
);

CREATE TABLE rolesync.api_tokens (
    id bigint NOT NULL,
    name text NOT NULL,
    access text NOT NULL,
    secret_hash bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    created_by text NOT NULL,
    expires_at timestamp with time zone,
    last_used_at timestamp with time zone,
    revoked_at timestamp with time zone,
    CONSTRAINT api_tokens_access_check CHECK ((access = ANY (ARRAY['read'::text, 'admin'::text])))
);

ALTER TABLE rolesync.api_tokens ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.api_tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.assignments (
    user_id bigint NOT NULL,
    role_id bigint NOT NULL,
    source text DEFAULT 'ui'::text NOT NULL,
    source_file text,
    CONSTRAINT assignments_source_check CHECK ((source = ANY (ARRAY['ui'::text, 'csv'::text, 'org'::text])))
);

CREATE TABLE rolesync.audit_events (
    id bigint NOT NULL,
    at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    run_id bigint,
    user_id bigint,
    role_id bigint,
    actor text NOT NULL,
    source text NOT NULL,
    subject text NOT NULL,
    activity text NOT NULL,
    user_email text,
    role_name text,
    object text,
    before text,
    after text
);

ALTER TABLE rolesync.audit_events ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.audit_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.console_sessions (
    secret_hash bytea NOT NULL,
    email text NOT NULL,
    acting_role_id bigint,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE rolesync.entities (
    name text NOT NULL,
    is_learning_object boolean NOT NULL,
    has_catalog_scope boolean NOT NULL,
    has_user_scope boolean NOT NULL
);

CREATE TABLE rolesync.roles (
    id bigint NOT NULL,
    name text NOT NULL,
    description text DEFAULT ''::text NOT NULL,
    source text DEFAULT 'ui'::text NOT NULL,
    source_file text,
    active boolean DEFAULT true NOT NULL,
    permissions jsonb DEFAULT '{}'::jsonb NOT NULL,
    catalogs jsonb DEFAULT '{}'::jsonb NOT NULL,
    user_scope_kind text DEFAULT 'nobody'::text NOT NULL,
    user_scope_attribute text,
    user_scope_value text,
    folders jsonb DEFAULT '"all"'::jsonb NOT NULL,
    scope_revision bigint DEFAULT 1 NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    customer_id text,
    org_id bigint,
    feed_org_id bigint,
    CONSTRAINT roles_catalogs_check CHECK (((catalogs = '"all"'::jsonb) OR rolesync.are_grants(catalogs))),
    CONSTRAINT roles_folders_check CHECK (((folders = '"all"'::jsonb) OR (jsonb_typeof(folders) = 'array'::text))),
    CONSTRAINT roles_permissions_check CHECK (rolesync.are_grants(permissions)),
    CONSTRAINT roles_source_check CHECK ((source = ANY (ARRAY['ui'::text, 'csv'::text, 'org'::text]))),
    CONSTRAINT roles_user_scope_is_whole CHECK ((((user_scope_kind = ANY (ARRAY['nobody'::text, 'all'::text])) OR (COALESCE(user_scope_value, ''::text) <> ''::text)) AND ((user_scope_kind <> 'attribute'::text) OR (COALESCE(user_scope_attribute, ''::text) <> ''::text)))),
    CONSTRAINT roles_user_scope_kind_check CHECK ((user_scope_kind = ANY (ARRAY['nobody'::text, 'all'::text, 'group'::text, 'attribute'::text, 'profile'::text, 'self_registration'::text, 'ext_registration'::text, 'manager_direct'::text, 'manager_org'::text])))
);

CREATE VIEW rolesync.effective_permissions AS
 SELECT holder.id AS user_id,
    holder.email,
    own.id AS role_id,
    own.name AS role_name,
    permission.entity,
    permission.action,
    permission.implied_by,
    reach.catalogs,
        CASE
            WHEN known.has_user_scope THEN rolesync.describe_user_scope(own.user_scope_kind, own.user_scope_attribute, own.user_scope_value)
            ELSE 'FULL'::text
        END AS user_scope,
    own.folders
   FROM (((((rolesync.users holder
     JOIN rolesync.assignments assignment ON ((assignment.user_id = holder.id)))
     JOIN rolesync.roles own ON ((own.id = assignment.role_id)))
     CROSS JOIN LATERAL rolesync.permissions_from(own.permissions) permission(entity, action, implied_by))
     JOIN rolesync.entities known ON ((known.name = permission.entity)))
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN ((own.catalogs = '"all"'::jsonb) OR (NOT known.has_catalog_scope)) THEN '"all"'::jsonb
                    ELSE ( SELECT COALESCE(jsonb_agg(entry.key ORDER BY entry.key), '[]'::jsonb) AS "coalesce"
                       FROM jsonb_each(own.catalogs) entry(key, value)
                      WHERE ((NOT known.is_learning_object) OR (entry.value ? permission.action)))
                END AS catalogs) reach)
  WHERE (holder.active AND own.active AND (NOT (known.is_learning_object AND (reach.catalogs = '[]'::jsonb))));

CREATE TABLE rolesync.grant_rules (
    entity text NOT NULL,
    action text NOT NULL,
    needs_entity text NOT NULL,
    needs_actions text[] NOT NULL,
    implied_by text
);

CREATE TABLE rolesync.orgs (
    id bigint NOT NULL,
    customer_id text NOT NULL,
    name text NOT NULL,
    parent_id bigint,
    feed_parent_id bigint
);

ALTER TABLE rolesync.orgs ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.orgs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.outbox (
    id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    channel text NOT NULL,
    recipient text DEFAULT ''::text NOT NULL,
    message jsonb NOT NULL,
    is_urgent boolean DEFAULT false NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    next_attempt_at timestamp with time zone DEFAULT now(),
    sent_at timestamp with time zone,
    last_error text,
    CONSTRAINT outbox_channel_check CHECK ((channel = ANY (ARRAY['mail'::text, 'webhook'::text])))
);

ALTER TABLE rolesync.outbox ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.planned_events (
    id bigint NOT NULL,
    at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    run_id bigint,
    user_id bigint,
    role_id bigint,
    actor text NOT NULL,
    source text NOT NULL,
    subject text NOT NULL,
    activity text NOT NULL,
    user_email text,
    role_name text,
    object text,
    before text,
    after text
);

ALTER TABLE rolesync.planned_events ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.planned_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE rolesync.roles ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.roles_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.schedule_slots (
    slot timestamp with time zone NOT NULL,
    done boolean DEFAULT false NOT NULL
);

CREATE TABLE rolesync.sign_in_links (
    secret_hash bytea NOT NULL,
    email text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

CREATE TABLE rolesync.state (
    only_row boolean DEFAULT true NOT NULL,
    scheduled_since timestamp with time zone,
    override_enabled boolean,
    override_time time without time zone,
    override_by text,
    override_at timestamp with time zone,
    alert_key text,
    alerted_at timestamp with time zone,
    CONSTRAINT state_only_row_check CHECK (only_row)
);

CREATE TABLE rolesync.stored_files (
    sha256 text NOT NULL,
    part integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY rolesync.stored_files ALTER COLUMN data SET STORAGE EXTERNAL;

CREATE TABLE rolesync.sync_runs (
    id bigint NOT NULL,
    kind text DEFAULT 'sync'::text NOT NULL,
    status text DEFAULT 'running'::text NOT NULL,
    actor text DEFAULT ''::text NOT NULL,
    target_run_id bigint,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    phase text,
    message text,
    counts jsonb DEFAULT '{}'::jsonb NOT NULL,
    removals jsonb DEFAULT '{}'::jsonb NOT NULL,
    rejected_rows bigint DEFAULT 0 NOT NULL,
    warnings bigint DEFAULT 0 NOT NULL,
    problems jsonb,
    files jsonb DEFAULT '[]'::jsonb NOT NULL,
    files_digest text,
    listing_fingerprint text,
    first_event_id bigint,
    last_event_id bigint,
    CONSTRAINT sync_runs_kind_check CHECK ((kind = ANY (ARRAY['sync'::text, 'dry_run'::text, 'approval'::text, 'rollback'::text]))),
    CONSTRAINT sync_runs_status_check CHECK ((status = ANY (ARRAY['running'::text, 'applied'::text, 'unchanged'::text, 'held'::text, 'failed'::text, 'dry_run'::text])))
);

ALTER TABLE rolesync.sync_runs ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.sync_runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolesync.user_group_members (
    group_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE rolesync.user_groups (
    id bigint NOT NULL,
    name text NOT NULL
);

ALTER TABLE rolesync.user_groups ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.user_groups_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE rolesync.users ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rolesync.users_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

INSERT INTO rolesync._sqlx_migrations VALUES (1, 'fold', now() - interval '1.393994 s', true, '\x308ad4085a04bcc5be8ffc6e6f1e07b4cc261d1d1e7efd3497497885557ac35aa347db424cb2c0921366e09dd1994e51', 2799116);
INSERT INTO rolesync._sqlx_migrations VALUES (2, 'directory', now() - interval '1.393994 s', true, '\xa0bf369d1016a3a3bd909a48801f174250f11573ea249f68ba6d9299e2ab4ea5c530c39b132f0db3898400d0337ecd32', 25281198);
INSERT INTO rolesync._sqlx_migrations VALUES (3, 'runs', now() - interval '1.393994 s', true, '\x81431debe2d905ef3dc77f07a2ef1bf9bfbd374da0fc1776522167158d86845a0f51e9ef0f0985f1a935124351209124', 23195124);
INSERT INTO rolesync._sqlx_migrations VALUES (4, 'access', now() - interval '1.393994 s', true, '\xeef15009cea9d9ec63603d965d41feee7d2ef8c4b2cad4424a401a1156b5dc40a77cca066ae597783279422b09245f64', 19607603);
INSERT INTO rolesync._sqlx_migrations VALUES (5, 'console', now() - interval '1.393994 s', true, '\x1c41e2133ab2a83ffcf0b3f5817b5340efef12510d03d3f9d0b6370f95ac8725b1c96bff1e13e4e4d2ba8042e69127c2', 12120300);

INSERT INTO rolesync.administrators VALUES ('ada@example.com', now() - interval '1.070265 s', 'cli:operator');

INSERT INTO rolesync.api_tokens VALUES (1, 'portal', 'admin', '\xa042c2a944130597bbbbccdd62a0a515c623857aa7b2e8f0e891b25a2b388423', now() - interval '0.971464 s', 'cli:operator', NULL, now() - interval '0.891751 s', NULL);

INSERT INTO rolesync.assignments VALUES (2, 3, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (2, 4, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (4, 5, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (5, 3, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (7, 7, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (9, 8, 'ui', NULL);
INSERT INTO rolesync.assignments VALUES (8, 1, 'ui', NULL);
INSERT INTO rolesync.assignments VALUES (1, 9, 'csv', 'user_role.csv');
INSERT INTO rolesync.assignments VALUES (10, 3, 'csv', 'user_role.csv');

INSERT INTO rolesync.audit_events VALUES (1, now() - interval '1.180598 s', 1, NULL, NULL, 'cli:operator', 'org', 'org', 'created', NULL, NULL, 'GAL', NULL, '{"id":1,"customer_id":"GAL","name":"Example Group","parent":null,"feed_parent_id":null}');
INSERT INTO rolesync.audit_events VALUES (2, now() - interval '1.180598 s', 1, NULL, NULL, 'cli:operator', 'org', 'org', 'created', NULL, NULL, 'LIS', NULL, '{"id":2,"customer_id":"LIS","name":"Lisbon","parent":{"id":1,"customer_id":"GAL"},"feed_parent_id":1}');
INSERT INTO rolesync.audit_events VALUES (3, now() - interval '1.180598 s', 1, NULL, NULL, 'cli:operator', 'org', 'org', 'created', NULL, NULL, 'LON', NULL, '{"id":3,"customer_id":"LON","name":"London","parent":{"id":1,"customer_id":"GAL"},"feed_parent_id":1}');
INSERT INTO rolesync.audit_events VALUES (4, now() - interval '1.180598 s', 1, NULL, 1, 'cli:operator', 'org', 'role', 'created', NULL, 'Fire Warden', NULL, NULL, '{"id":1,"name":"Fire Warden","description":"","permissions":{},"catalogs":{},"user_scope":null,"folders":"all","active":true,"source":"org","customer_id":"R1","org":{"id":2,"customer_id":"LIS"},"feed_org_id":2,"scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (5, now() - interval '1.180598 s', 1, NULL, 2, 'cli:operator', 'org', 'role', 'created', NULL, 'First Aider', NULL, NULL, '{"id":2,"name":"First Aider","description":"","permissions":{},"catalogs":{},"user_scope":null,"folders":"all","active":true,"source":"org","customer_id":"R2","org":{"id":3,"customer_id":"LON"},"feed_org_id":3,"scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (6, now() - interval '1.180598 s', 1, NULL, 3, 'cli:operator', 'csv', 'role', 'created', NULL, 'Author', NULL, NULL, '{"id":3,"name":"Author","description":"Writes courses","permissions":{"course":["read","create","edit","delete"]},"catalogs":{"Onboarding":["read"],"Sales":["read","create","edit","delete","enroll","report"]},"user_scope":"Location=London","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (7, now() - interval '1.180598 s', 1, NULL, 4, 'cli:operator', 'csv', 'role', 'created', NULL, 'Coach', NULL, NULL, '{"id":4,"name":"Coach","description":"","permissions":{"report":["read"],"course":["read","enroll","report"]},"catalogs":{"Sales":["read","enroll"]},"user_scope":"manager_org=bob@example.com","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (8, now() - interval '1.180598 s', 1, NULL, 5, 'cli:operator', 'csv', 'role', 'created', NULL, 'Librarian', NULL, NULL, '{"id":5,"name":"Librarian","description":"","permissions":{"content_library":["read"],"course":["read"]},"catalogs":"all","user_scope":"Authors","folders":["Sales"],"active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (9, now() - interval '1.180598 s', 1, NULL, 6, 'cli:operator', 'csv', 'role', 'created', NULL, 'Campaign', NULL, NULL, '{"id":6,"name":"Campaign","description":"Ends soon","permissions":{"course":["read","create","edit","delete","enroll","report"]},"catalogs":"all","user_scope":"All Learners","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (10, now() - interval '1.180598 s', 1, NULL, 7, 'cli:operator', 'csv', 'role', 'created', NULL, 'Dormant', NULL, NULL, '{"id":7,"name":"Dormant","description":"","permissions":{"user":["read","create","edit","delete","enroll","report"],"report":["read","create","edit","delete","enroll","report"],"course":["read","create","edit","delete","enroll","report"]},"catalogs":"all","user_scope":"all","folders":"all","active":false,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (11, now() - interval '1.155063 s', 1, 1, NULL, 'cli:operator', 'csv', 'user', 'created', 'ada@example.com', NULL, NULL, NULL, '{"email":"ada@example.com","name":"Ada","manager":null,"active":true,"profile":"Director","source":"csv","file":"user.csv","attributes":{"Location": "Lisbon"}}');
INSERT INTO rolesync.audit_events VALUES (12, now() - interval '1.155063 s', 1, 2, NULL, 'cli:operator', 'csv', 'user', 'created', 'bob@example.com', NULL, NULL, NULL, '{"email":"bob@example.com","name":"Bob","manager":"ada@example.com","active":true,"profile":"Lead","groups":["Authors","Mentors"],"source":"csv","file":"user.csv","attributes":{"Location": "London"}}');
INSERT INTO rolesync.audit_events VALUES (13, now() - interval '1.155063 s', 1, 3, NULL, 'cli:operator', 'csv', 'user', 'created', 'cy@example.com', NULL, NULL, NULL, '{"email":"cy@example.com","name":"Cy","manager":"bob@example.com","active":true,"profile":"Engineer","self_registration":"Partners","groups":["Authors"],"source":"csv","file":"user.csv","attributes":{"Location": "London"}}');
INSERT INTO rolesync.audit_events VALUES (14, now() - interval '1.155063 s', 1, 4, NULL, 'cli:operator', 'csv', 'user', 'created', 'Dee@Example.com', NULL, NULL, NULL, '{"email":"Dee@Example.com","name":"Dée Weiß","manager":"bob@example.com","active":true,"profile":"Engineer","ext_registration":"Resellers","source":"csv","file":"user.csv","attributes":{"Location": "Berlin"}}');
INSERT INTO rolesync.audit_events VALUES (15, now() - interval '1.155063 s', 1, 5, NULL, 'cli:operator', 'csv', 'user', 'created', 'eve@example.com', NULL, NULL, NULL, '{"email":"eve@example.com","name":"Eve","manager":"ada@example.com","active":true,"profile":"Analyst","source":"csv","file":"user.csv","attributes":{"Location": "Berlin"}}');
INSERT INTO rolesync.audit_events VALUES (16, now() - interval '1.155063 s', 1, 6, NULL, 'cli:operator', 'csv', 'user', 'created', 'fay@example.com', NULL, NULL, NULL, '{"email":"fay@example.com","name":"Fay","manager":"ada@example.com","active":true,"profile":"Analyst","source":"csv","file":"user.csv","attributes":{"Location": "Lisbon"}}');
INSERT INTO rolesync.audit_events VALUES (17, now() - interval '1.155063 s', 1, 7, NULL, 'cli:operator', 'csv', 'user', 'created', 'gus@example.com', NULL, NULL, NULL, '{"email":"gus@example.com","name":"Gus","manager":"cy@example.com","active":true,"profile":"Intern","source":"csv","file":"user.csv","attributes":{"Location": "London"}}');
INSERT INTO rolesync.audit_events VALUES (18, now() - interval '1.155063 s', 1, 8, NULL, 'cli:operator', 'csv', 'user', 'created', 'hal@example.com', NULL, NULL, NULL, '{"email":"hal@example.com","name":"Hal","manager":"cy@example.com","active":true,"profile":"Intern","source":"csv","file":"user.csv","attributes":{"Location": "London"}}');
INSERT INTO rolesync.audit_events VALUES (19, now() - interval '1.155063 s', 1, 2, 3, 'cli:operator', 'csv', 'assignment', 'assigned', 'bob@example.com', 'Author', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (20, now() - interval '1.155063 s', 1, 2, 4, 'cli:operator', 'csv', 'assignment', 'assigned', 'bob@example.com', 'Coach', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (21, now() - interval '1.155063 s', 1, 3, 3, 'cli:operator', 'csv', 'assignment', 'assigned', 'cy@example.com', 'Author', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (22, now() - interval '1.155063 s', 1, 4, 5, 'cli:operator', 'csv', 'assignment', 'assigned', 'dee@example.com', 'Librarian', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (23, now() - interval '1.155063 s', 1, 5, 3, 'cli:operator', 'csv', 'assignment', 'assigned', 'eve@example.com', 'Author', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (24, now() - interval '1.155063 s', 1, 6, 6, 'cli:operator', 'csv', 'assignment', 'assigned', 'fay@example.com', 'Campaign', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (25, now() - interval '1.155063 s', 1, 7, 7, 'cli:operator', 'csv', 'assignment', 'assigned', 'gus@example.com', 'Dormant', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (26, now() - interval '1.067080 s', NULL, NULL, NULL, 'cli:operator', 'ui', 'administrator', 'created', NULL, NULL, 'ada@example.com', NULL, '{}');
INSERT INTO rolesync.audit_events VALUES (27, now() - interval '0.960877 s', NULL, NULL, NULL, 'cli:operator', 'ui', 'token', 'created', NULL, NULL, 'portal', NULL, '{"access":"admin","expires_at":null}');
INSERT INTO rolesync.audit_events VALUES (28, now() - interval '0.866197 s', NULL, 9, NULL, 'token:portal', 'ui', 'user', 'created', 'uma@example.com', NULL, NULL, NULL, '{"email":"uma@example.com","name":"Uma","manager":"ada@example.com","active":true,"attributes":{},"source":"ui"}');
INSERT INTO rolesync.audit_events VALUES (29, now() - interval '0.809136 s', NULL, NULL, NULL, 'token:portal', 'ui', 'group', 'created', NULL, NULL, 'Night Shift', NULL, '{}');
INSERT INTO rolesync.audit_events VALUES (30, now() - interval '0.774317 s', NULL, 8, NULL, 'token:portal', 'ui', 'group', 'updated', 'hal@example.com', NULL, 'Night Shift', '{"member":null}', '{"member":"hal@example.com"}');
INSERT INTO rolesync.audit_events VALUES (31, now() - interval '0.733413 s', NULL, NULL, 8, 'token:portal', 'ui', 'role', 'created', NULL, 'Shift Lead', NULL, NULL, '{"id":8,"name":"Shift Lead","description":"","permissions":{"course":["read","enroll"]},"catalogs":{"Sales":["read","enroll"]},"user_scope":"Night Shift","folders":"all","active":true,"source":"ui","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (32, now() - interval '0.699308 s', NULL, 9, 8, 'token:portal', 'ui', 'assignment', 'assigned', 'uma@example.com', 'Shift Lead', NULL, NULL, '{"source":"ui"}');
INSERT INTO rolesync.audit_events VALUES (33, now() - interval '0.643363 s', NULL, NULL, 1, 'token:portal', 'ui', 'role', 'updated', NULL, 'Fire Warden', NULL, '{"id":1,"name":"Fire Warden","description":"","permissions":{},"catalogs":{},"user_scope":null,"folders":"all","active":true,"source":"org","customer_id":"R1","org":{"id":2,"customer_id":"LIS"},"feed_org_id":2,"scope_revision":1}', '{"id":1,"name":"Fire Warden","description":"","permissions":{"report":["read"]},"catalogs":{},"user_scope":"all","folders":"all","active":true,"source":"org","customer_id":"R1","org":{"id":2,"customer_id":"LIS"},"feed_org_id":2,"scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (34, now() - interval '0.587218 s', NULL, 8, 1, 'token:portal', 'ui', 'assignment', 'assigned', 'hal@example.com', 'Fire Warden', NULL, NULL, '{"source":"ui"}');
INSERT INTO rolesync.audit_events VALUES (35, now() - interval '0.575434 s', NULL, NULL, NULL, 'token:portal', 'ui', 'schedule', 'created', NULL, NULL, 'override', NULL, '{"enabled":false,"time":"03:30"}');
INSERT INTO rolesync.audit_events VALUES (36, now() - interval '0.433351 s', 2, NULL, NULL, 'cli:operator', 'org', 'org', 'created', NULL, NULL, 'LAB', NULL, '{"id":4,"customer_id":"LAB","name":"Laboratory","parent":{"id":3,"customer_id":"LON"},"feed_parent_id":3}');
INSERT INTO rolesync.audit_events VALUES (37, now() - interval '0.433351 s', 2, NULL, 6, 'cli:operator', 'csv', 'role', 'deleted', NULL, 'Campaign', NULL, '{"id":6,"name":"Campaign","description":"Ends soon","permissions":{"course":["read","create","edit","delete","enroll","report"]},"catalogs":"all","user_scope":"All Learners","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}', NULL);
INSERT INTO rolesync.audit_events VALUES (38, now() - interval '0.433351 s', 2, NULL, 2, 'cli:operator', 'org', 'role', 'updated', NULL, 'First Aider', NULL, '{"id":2,"name":"First Aider","description":"","permissions":{},"catalogs":{},"user_scope":null,"folders":"all","active":true,"source":"org","customer_id":"R2","org":{"id":3,"customer_id":"LON"},"feed_org_id":3,"scope_revision":1}', '{"id":2,"name":"First Aider","description":"","permissions":{},"catalogs":{},"user_scope":null,"folders":"all","active":true,"source":"org","customer_id":"R2","org":{"id":4,"customer_id":"LAB"},"feed_org_id":4,"scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (39, now() - interval '0.433351 s', 2, NULL, 3, 'cli:operator', 'csv', 'role', 'updated', NULL, 'Author', NULL, '{"id":3,"name":"Author","description":"Writes courses","permissions":{"course":["read","create","edit","delete"]},"catalogs":{"Onboarding":["read"],"Sales":["read","create","edit","delete","enroll","report"]},"user_scope":"Location=London","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}', '{"id":3,"name":"Author","description":"Writes courses","permissions":{"course":["read","create","edit","delete","report"]},"catalogs":{"Onboarding":["read","report"],"Sales":["read","create","edit","delete","enroll","report"]},"user_scope":"Location=London","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (40, now() - interval '0.433351 s', 2, NULL, 9, 'cli:operator', 'csv', 'role', 'created', NULL, 'Auditor', NULL, NULL, '{"id":9,"name":"Auditor","description":"","permissions":{"user":["read"],"report":["read"],"course":["read","report"]},"catalogs":"all","user_scope":"all","folders":"all","active":true,"source":"csv","file":"role.csv","scope_revision":1}');
INSERT INTO rolesync.audit_events VALUES (41, now() - interval '0.430832 s', 2, 3, NULL, 'cli:operator', 'csv', 'user', 'updated', 'cy@example.com', NULL, NULL, '{"email":"cy@example.com","name":"Cy","manager":"bob@example.com","active":true,"attributes":{"Location":"London"},"profile":"Engineer","self_registration":"Partners","groups":["Authors"],"source":"csv","file":"user.csv"}', '{"email":"cy@example.com","name":"Cy Young","manager":"ada@example.com","active":true,"attributes":{"Location":"Lisbon"},"profile":"Lead","self_registration":"Partners","groups":["Mentors"],"source":"csv","file":"user.csv"}');
INSERT INTO rolesync.audit_events VALUES (42, now() - interval '0.430832 s', 2, 5, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'eve@example.com', NULL, NULL, '{"email":"eve@example.com","name":"Eve","manager":"ada@example.com","active":true,"attributes":{"Location":"Berlin"},"profile":"Analyst","source":"csv","file":"user.csv"}', '{"email":"eve@example.com","name":"Eve","manager":"ada@example.com","active":false,"attributes":{"Location":"Berlin"},"profile":"Analyst","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.audit_events VALUES (43, now() - interval '0.430832 s', 2, 6, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'fay@example.com', NULL, NULL, '{"email":"fay@example.com","name":"Fay","manager":"ada@example.com","active":true,"attributes":{"Location":"Lisbon"},"profile":"Analyst","source":"csv","file":"user.csv"}', '{"email":"fay@example.com","name":"Fay","manager":"ada@example.com","active":false,"attributes":{"Location":"Lisbon"},"profile":"Analyst","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.audit_events VALUES (44, now() - interval '0.403475 s', 2, 10, NULL, 'cli:operator', 'csv', 'user', 'created', 'ivy@example.com', NULL, NULL, NULL, '{"email":"ivy@example.com","name":"Ivy","manager":"bob@example.com","active":true,"profile":"Engineer","groups":["Authors"],"source":"csv","file":"user.csv","attributes":{"Location": "London"}}');
INSERT INTO rolesync.audit_events VALUES (45, now() - interval '0.403475 s', 2, 3, 3, 'cli:operator', 'csv', 'assignment', 'revoked', 'cy@example.com', 'Author', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.audit_events VALUES (46, now() - interval '0.403475 s', 2, 6, 6, 'cli:operator', 'csv', 'assignment', 'revoked', 'fay@example.com', 'Campaign', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.audit_events VALUES (47, now() - interval '0.403475 s', 2, 1, 9, 'cli:operator', 'csv', 'assignment', 'assigned', 'ada@example.com', 'Auditor', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');
INSERT INTO rolesync.audit_events VALUES (48, now() - interval '0.403475 s', 2, 10, 3, 'cli:operator', 'csv', 'assignment', 'assigned', 'ivy@example.com', 'Author', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');

INSERT INTO rolesync.entities VALUES ('learning_plan', false, true, true);
INSERT INTO rolesync.entities VALUES ('account_summary_report', false, false, false);
INSERT INTO rolesync.entities VALUES ('announcement', false, false, false);
INSERT INTO rolesync.entities VALUES ('badge', false, false, false);
INSERT INTO rolesync.entities VALUES ('billing', false, false, false);
INSERT INTO rolesync.entities VALUES ('branding', false, false, false);
INSERT INTO rolesync.entities VALUES ('content_library', false, false, false);
INSERT INTO rolesync.entities VALUES ('gamification', false, false, false);
INSERT INTO rolesync.entities VALUES ('email_template', false, false, false);
INSERT INTO rolesync.entities VALUES ('lti_integration', false, false, false);
INSERT INTO rolesync.entities VALUES ('setting', false, false, false);
INSERT INTO rolesync.entities VALUES ('skill', false, false, false);
INSERT INTO rolesync.entities VALUES ('user', false, false, true);
INSERT INTO rolesync.entities VALUES ('user_group', false, false, false);
INSERT INTO rolesync.entities VALUES ('advanced_user', false, false, false);
INSERT INTO rolesync.entities VALUES ('catalog', false, true, false);
INSERT INTO rolesync.entities VALUES ('report', false, true, true);
INSERT INTO rolesync.entities VALUES ('tag', false, true, false);
INSERT INTO rolesync.entities VALUES ('course', true, true, true);
INSERT INTO rolesync.entities VALUES ('learning_program', true, true, true);
INSERT INTO rolesync.entities VALUES ('certification', true, true, true);
INSERT INTO rolesync.entities VALUES ('job_aid', true, true, true);

INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'read', 'learning_plan', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'read', 'account_summary_report', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'read', 'announcement', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'read', 'badge', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'read', 'billing', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'read', 'branding', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'read', 'content_library', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'read', 'gamification', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'read', 'email_template', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'read', 'lti_integration', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'read', 'setting', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'read', 'skill', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'user', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'read', 'user_group', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'read', 'advanced_user', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'read', 'catalog', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'read', 'report', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'tag', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'course', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'read', 'learning_program', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'read', 'certification', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'read', 'job_aid', '{read}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'create', 'learning_plan', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'create', 'account_summary_report', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'create', 'announcement', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'create', 'badge', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'create', 'billing', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'create', 'branding', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'create', 'content_library', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'create', 'gamification', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'create', 'email_template', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'create', 'lti_integration', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'create', 'setting', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'create', 'skill', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'create', 'user', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'create', 'user_group', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'create', 'advanced_user', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'create', 'catalog', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'create', 'report', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'create', 'tag', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'create', 'course', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'create', 'learning_program', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'create', 'certification', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'create', 'job_aid', '{create}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'edit', 'learning_plan', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'edit', 'account_summary_report', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'edit', 'announcement', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'edit', 'badge', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'edit', 'billing', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'edit', 'branding', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'edit', 'content_library', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'edit', 'gamification', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'edit', 'email_template', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'edit', 'lti_integration', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'edit', 'setting', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'edit', 'skill', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'edit', 'user', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'edit', 'user_group', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'edit', 'advanced_user', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'edit', 'catalog', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'edit', 'report', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'edit', 'tag', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'edit', 'course', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'edit', 'learning_program', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'edit', 'certification', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'edit', 'job_aid', '{edit}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'delete', 'learning_plan', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'delete', 'account_summary_report', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'delete', 'announcement', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'delete', 'badge', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'delete', 'billing', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'delete', 'branding', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'delete', 'content_library', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'delete', 'gamification', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'delete', 'email_template', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'delete', 'lti_integration', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'delete', 'setting', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'delete', 'skill', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'delete', 'user', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'delete', 'user_group', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'delete', 'advanced_user', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'delete', 'catalog', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'delete', 'report', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'delete', 'tag', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'delete', 'course', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'delete', 'learning_program', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'delete', 'certification', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'delete', 'job_aid', '{delete}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'enroll', 'learning_plan', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'enroll', 'account_summary_report', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'enroll', 'announcement', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'enroll', 'badge', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'enroll', 'billing', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'enroll', 'branding', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'enroll', 'content_library', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'enroll', 'gamification', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'enroll', 'email_template', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'enroll', 'lti_integration', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'enroll', 'setting', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'enroll', 'skill', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'enroll', 'user', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'enroll', 'user_group', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'enroll', 'advanced_user', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'enroll', 'catalog', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'enroll', 'report', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'enroll', 'tag', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'enroll', 'course', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'enroll', 'learning_program', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'enroll', 'certification', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'enroll', 'job_aid', '{enroll}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'report', 'learning_plan', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('account_summary_report', 'report', 'account_summary_report', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('announcement', 'report', 'announcement', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('badge', 'report', 'badge', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('billing', 'report', 'billing', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('branding', 'report', 'branding', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'report', 'content_library', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('gamification', 'report', 'gamification', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('email_template', 'report', 'email_template', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('lti_integration', 'report', 'lti_integration', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('setting', 'report', 'setting', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('skill', 'report', 'skill', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user', 'report', 'user', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'report', 'user_group', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('advanced_user', 'report', 'advanced_user', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'report', 'catalog', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('report', 'report', 'report', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('tag', 'report', 'tag', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('course', 'report', 'course', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'report', 'learning_program', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('certification', 'report', 'certification', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'report', 'job_aid', '{report}', NULL);
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'read', 'user', '{create,edit,delete}', 'create, edit and delete on user');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'create', 'user', '{create,edit,delete}', 'create, edit and delete on user');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'edit', 'user', '{create,edit,delete}', 'create, edit and delete on user');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'delete', 'user', '{create,edit,delete}', 'create, edit and delete on user');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'course', '{enroll}', 'enroll on course');
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'read', 'course', '{enroll}', 'enroll on course');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'learning_program', '{enroll}', 'enroll on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'read', 'learning_program', '{enroll}', 'enroll on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'certification', '{enroll}', 'enroll on certification');
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'read', 'certification', '{enroll}', 'enroll on certification');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'job_aid', '{enroll}', 'enroll on job_aid');
INSERT INTO rolesync.grant_rules VALUES ('learning_plan', 'read', 'job_aid', '{enroll}', 'enroll on job_aid');
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'content_library', '{create}', 'create on content_library');
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'job_aid', '{create}', 'create on job_aid');
INSERT INTO rolesync.grant_rules VALUES ('content_library', 'read', 'course', '{create}', 'create on course');
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'course', '{create}', 'create on course');
INSERT INTO rolesync.grant_rules VALUES ('skill', 'read', 'course', '{create}', 'create on course');
INSERT INTO rolesync.grant_rules VALUES ('badge', 'read', 'course', '{create}', 'create on course');
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'read', 'course', '{create}', 'create on course');
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'learning_program', '{create}', 'create on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'learning_program', '{create}', 'create on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('skill', 'read', 'learning_program', '{create}', 'create on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('badge', 'read', 'learning_program', '{create}', 'create on learning_program');
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'certification', '{create}', 'create on certification');
INSERT INTO rolesync.grant_rules VALUES ('tag', 'read', 'certification', '{create}', 'create on certification');
INSERT INTO rolesync.grant_rules VALUES ('skill', 'read', 'certification', '{create}', 'create on certification');
INSERT INTO rolesync.grant_rules VALUES ('badge', 'read', 'certification', '{create}', 'create on certification');
INSERT INTO rolesync.grant_rules VALUES ('catalog', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('skill', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('certification', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'read', 'learning_plan', '{create}', 'create on learning_plan');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('certification', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'read', 'announcement', '{create}', 'create on announcement');
INSERT INTO rolesync.grant_rules VALUES ('branding', 'read', 'gamification', '{create}', 'create on gamification');
INSERT INTO rolesync.grant_rules VALUES ('branding', 'create', 'gamification', '{create}', 'create on gamification');
INSERT INTO rolesync.grant_rules VALUES ('branding', 'edit', 'gamification', '{create}', 'create on gamification');
INSERT INTO rolesync.grant_rules VALUES ('branding', 'delete', 'gamification', '{create}', 'create on gamification');
INSERT INTO rolesync.grant_rules VALUES ('billing', 'read', 'user', '{read}', 'any permission on user');
INSERT INTO rolesync.grant_rules VALUES ('user_group', 'read', 'catalog', '{read}', 'any permission on catalog');
INSERT INTO rolesync.grant_rules VALUES ('course', 'read', 'catalog', '{read}', 'any permission on catalog');
INSERT INTO rolesync.grant_rules VALUES ('learning_program', 'read', 'catalog', '{read}', 'any permission on catalog');
INSERT INTO rolesync.grant_rules VALUES ('certification', 'read', 'catalog', '{read}', 'any permission on catalog');
INSERT INTO rolesync.grant_rules VALUES ('job_aid', 'read', 'catalog', '{read}', 'any permission on catalog');
INSERT INTO rolesync.grant_rules VALUES ('branding', 'read', 'setting', '{read}', 'any permission on setting');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'setting', '{read}', 'any permission on setting');
INSERT INTO rolesync.grant_rules VALUES ('setting', 'read', 'branding', '{read}', 'any permission on branding');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'billing', '{read}', 'any permission on billing');
INSERT INTO rolesync.grant_rules VALUES ('user', 'read', 'gamification', '{read}', 'any permission on gamification');

INSERT INTO rolesync.orgs VALUES (1, 'GAL', 'Example Group', NULL, NULL);
INSERT INTO rolesync.orgs VALUES (2, 'LIS', 'Lisbon', 1, 1);
INSERT INTO rolesync.orgs VALUES (3, 'LON', 'London', 1, 1);
INSERT INTO rolesync.orgs VALUES (4, 'LAB', 'Laboratory', 3, 3);

INSERT INTO rolesync.outbox VALUES (1, now() - interval '0.706549 s', 'mail', 'uma@example.com', '{"name": "Uma", "type": "roles_gained", "roles": ["Shift Lead"]}', false, 0, now() - interval '0.706549 s', NULL, NULL);
INSERT INTO rolesync.outbox VALUES (2, now() - interval '0.596691 s', 'mail', 'hal@example.com', '{"name": "Hal", "type": "roles_gained", "roles": ["Fire Warden"]}', false, 0, now() - interval '0.596691 s', NULL, NULL);
INSERT INTO rolesync.outbox VALUES (4, now() - interval '0.467994 s', 'mail', 'ada@example.com', '{"name": "Ada", "type": "roles_gained", "roles": ["Auditor"]}', false, 0, now() - interval '0.467994 s', NULL, NULL);
INSERT INTO rolesync.outbox VALUES (5, now() - interval '0.467994 s', 'mail', 'ivy@example.com', '{"name": "Ivy", "type": "roles_gained", "roles": ["Author"]}', false, 0, now() - interval '0.467994 s', NULL, NULL);
INSERT INTO rolesync.outbox VALUES (6, now() - interval '0.209811 s', 'mail', 'ops@example.com', '{"run": 3, "body": "Run 3 is held, and nothing was applied. It would remove 4 of 7 users (guard.max_removal_percent is 20).\nReview it with `rolesync runs 3`. Then correct the files, or apply them with `rolesync approve 3`.\n- role.csv:7 [Course]: \"FUL\" is not a permission: did you mean FULL? Allowed, joined by \"|\": FULL, NONE, WRITE, READ, CREATE, EDIT, DELETE, ENROLL, REPORT.", "type": "alert", "event": "held", "subject": "rolesync: run 3 is held"}', true, 0, now() - interval '0.209811 s', NULL, NULL);
INSERT INTO rolesync.outbox VALUES (3, now() - interval '0.467994 s', 'mail', 'ops@example.com', '{"run": 2, "body": "Run 2 applied: 1 user created, 1 user updated, 2 users deactivated, 1 role created, 2 roles updated, 1 role deleted, 2 assignments created, 2 assignments revoked, 1 org created.\nIt rejected 1 row. `rolesync runs 2 --problems` writes them as CSV.\n- role.csv:7 [Course]: \"FUL\" is not a permission: did you mean FULL? Allowed, joined by \"|\": FULL, NONE, WRITE, READ, CREATE, EDIT, DELETE, ENROLL, REPORT.", "type": "alert", "event": "rejected", "subject": "rolesync: run 2 rejected 1 row"}', true, 2, now() - interval '-9.880676 s', NULL, 'Connection error: Connection refused (os error 111)');

INSERT INTO rolesync.planned_events VALUES (1, now() - interval '0.158300 s', 3, 1, NULL, 'cli:operator', 'csv', 'user', 'updated', 'ada@example.com', NULL, NULL, '{"email":"ada@example.com","name":"Ada","manager":null,"active":true,"attributes":{"Location":"Lisbon"},"profile":"Director","source":"csv","file":"user.csv"}', '{"email":"ada@example.com","name":"Ada","manager":null,"active":true,"attributes":{"Location":"Porto"},"profile":"Director","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (2, now() - interval '0.158300 s', 3, 3, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'cy@example.com', NULL, NULL, '{"email":"cy@example.com","name":"Cy Young","manager":"ada@example.com","active":true,"attributes":{"Location":"Lisbon"},"profile":"Lead","self_registration":"Partners","groups":["Mentors"],"source":"csv","file":"user.csv"}', '{"email":"cy@example.com","name":"Cy Young","manager":"ada@example.com","active":false,"attributes":{"Location":"Lisbon"},"profile":"Lead","self_registration":"Partners","groups":["Mentors"],"source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (3, now() - interval '0.158300 s', 3, 4, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'Dee@Example.com', NULL, NULL, '{"email":"Dee@Example.com","name":"Dée Weiß","manager":"bob@example.com","active":true,"attributes":{"Location":"Berlin"},"profile":"Engineer","ext_registration":"Resellers","source":"csv","file":"user.csv"}', '{"email":"Dee@Example.com","name":"Dée Weiß","manager":"bob@example.com","active":false,"attributes":{"Location":"Berlin"},"profile":"Engineer","ext_registration":"Resellers","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (4, now() - interval '0.158300 s', 3, 6, NULL, 'cli:operator', 'csv', 'user', 'reactivated', 'fay@example.com', NULL, NULL, '{"email":"fay@example.com","name":"Fay","manager":"ada@example.com","active":false,"attributes":{"Location":"Lisbon"},"profile":"Analyst","source":"csv","file":"user.csv"}', '{"email":"fay@example.com","name":"Fay","manager":"ada@example.com","active":true,"attributes":{"Location":"Lisbon"},"profile":"Analyst","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (5, now() - interval '0.158300 s', 3, 7, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'gus@example.com', NULL, NULL, '{"email":"gus@example.com","name":"Gus","manager":"cy@example.com","active":true,"attributes":{"Location":"London"},"profile":"Intern","source":"csv","file":"user.csv"}', '{"email":"gus@example.com","name":"Gus","manager":"cy@example.com","active":false,"attributes":{"Location":"London"},"profile":"Intern","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (6, now() - interval '0.158300 s', 3, 8, NULL, 'cli:operator', 'csv', 'user', 'deactivated', 'hal@example.com', NULL, NULL, '{"email":"hal@example.com","name":"Hal","manager":"cy@example.com","active":true,"attributes":{"Location":"London"},"profile":"Intern","source":"csv","file":"user.csv"}', '{"email":"hal@example.com","name":"Hal","manager":"cy@example.com","active":false,"attributes":{"Location":"London"},"profile":"Intern","source":"csv","file":"user.csv"}');
INSERT INTO rolesync.planned_events VALUES (7, now() - interval '0.157286 s', 3, 11, NULL, 'cli:operator', 'csv', 'user', 'created', 'jo@example.com', NULL, NULL, NULL, '{"email":"jo@example.com","name":"Jo","manager":"bob@example.com","active":true,"profile":"Engineer","source":"csv","file":"user.csv","attributes":{"Location": "Porto"}}');
INSERT INTO rolesync.planned_events VALUES (8, now() - interval '0.157286 s', 3, 2, 4, 'cli:operator', 'csv', 'assignment', 'revoked', 'bob@example.com', 'Coach', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.planned_events VALUES (9, now() - interval '0.157286 s', 3, 4, 5, 'cli:operator', 'csv', 'assignment', 'revoked', 'Dee@Example.com', 'Librarian', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.planned_events VALUES (10, now() - interval '0.157286 s', 3, 5, 3, 'cli:operator', 'csv', 'assignment', 'revoked', 'eve@example.com', 'Author', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.planned_events VALUES (11, now() - interval '0.157286 s', 3, 7, 7, 'cli:operator', 'csv', 'assignment', 'revoked', 'gus@example.com', 'Dormant', NULL, '{"source":"csv","file":"user_role.csv"}', NULL);
INSERT INTO rolesync.planned_events VALUES (12, now() - interval '0.157286 s', 3, 11, 4, 'cli:operator', 'csv', 'assignment', 'assigned', 'jo@example.com', 'Coach', NULL, NULL, '{"source":"csv","file":"user_role.csv"}');

INSERT INTO rolesync.roles VALUES (4, 'Coach', '', 'csv', 'role.csv', true, '{"course": ["read", "enroll", "report"], "report": ["read"]}', '{"Sales": ["read", "enroll"]}', 'manager_org', NULL, 'bob@example.com', '"all"', 1, 1, NULL, NULL, NULL);
INSERT INTO rolesync.roles VALUES (5, 'Librarian', '', 'csv', 'role.csv', true, '{"course": ["read"], "content_library": ["read"]}', '"all"', 'group', NULL, 'Authors', '["Sales"]', 1, 1, NULL, NULL, NULL);
INSERT INTO rolesync.roles VALUES (7, 'Dormant', '', 'csv', 'role.csv', false, '{"user": ["read", "create", "edit", "delete", "enroll", "report"], "course": ["read", "create", "edit", "delete", "enroll", "report"], "report": ["read", "create", "edit", "delete", "enroll", "report"]}', '"all"', 'all', NULL, NULL, '"all"', 1, 1, NULL, NULL, NULL);
INSERT INTO rolesync.roles VALUES (8, 'Shift Lead', '', 'ui', NULL, true, '{"course": ["read", "enroll"]}', '{"Sales": ["read", "enroll"]}', 'group', NULL, 'Night Shift', '"all"', 1, 1, NULL, NULL, NULL);
INSERT INTO rolesync.roles VALUES (1, 'Fire Warden', '', 'org', NULL, true, '{"report": ["read"]}', '{}', 'all', NULL, NULL, '"all"', 2, 2, 'R1', 2, 2);
INSERT INTO rolesync.roles VALUES (2, 'First Aider', '', 'org', NULL, true, '{}', '{}', 'nobody', NULL, NULL, '"all"', 1, 2, 'R2', 4, 4);
INSERT INTO rolesync.roles VALUES (3, 'Author', 'Writes courses', 'csv', 'role.csv', true, '{"course": ["read", "create", "edit", "delete", "report"]}', '{"Sales": ["read", "create", "edit", "delete", "enroll", "report"], "Onboarding": ["read", "report"]}', 'attribute', 'Location', 'London', '"all"', 2, 2, NULL, NULL, NULL);
INSERT INTO rolesync.roles VALUES (9, 'Auditor', '', 'csv', 'role.csv', true, '{"user": ["read"], "course": ["read", "report"], "report": ["read"]}', '"all"', 'all', NULL, NULL, '"all"', 1, 1, NULL, NULL, NULL);

INSERT INTO rolesync.state VALUES (true, now() - interval '0.577205 s', false, '03:30:00', 'token:portal', now() - interval '0.577205 s', 'held 7972e732796ef7e1', now() - interval '0.209811 s');

INSERT INTO rolesync.stored_files VALUES ('c27e34a76c06a3d94a50e865bacfeb4c7573e0b44a9b5581c80d61e40d3d8803', 0, '\x28b52ffd2067ed0200b285141a80476d00884b659b90d7af1d798a18db6d1407b94c44cc60ef0176585db87aa00f40be7136a58852df38a587a3f884c2374ad63cba89c8a561d020b851bae5b294c226a3cb7902c9de9122d95b2a17070102009739de186613');
INSERT INTO rolesync.stored_files VALUES ('75a9747628dd4ba02909dc7ccb2f467f288f1c5138ec03dc95f00f06f008ee96', 0, '\x28b52ffd204b590200506172656e744f726749647c526f6c65437573746f6d657249647c526f6c655469746c650a4c49537c52317c466972652057617264656e0a4c41427c52327c46697273742041696465720a');
INSERT INTO rolesync.stored_files VALUES ('e3181b030168b5a8881c0285a5d21b626aeb04999163daae1c97a668fce1c3ba', 0, '\x28b52ffd60be009d0600e2ce2b216069d401c00882646144e4de6d10a69608af22d637eb1a4107a9c160ce109c69e52a5753613b179c05fae37a309196278940612e6d29b63d9de3e904142ea647d8369230122541bc6d6287c7a5fb52a2301b4cc576d35cbc4143d354d8c661377765c9c54b2254aea6c2b6adb9cc75216624120b43c9009c45d0313ce09af33587c25c7b4c2acb706b82c3dedca246ea80bfb70707ccb5a7dbd6f3c541df107cb69cd4c8fae7f020b375d07de8300b0080287a33187ea6f1d220a156794510cfb311eeff0a01fcd401694a0244accc');
INSERT INTO rolesync.stored_files VALUES ('df3c7b920a9c7f76f3b1addc55df4b4d6354be2fc96c463390d3ff539c51f216', 0, '\x28b52ffd60c5007d0800c65035213069aa03c0f648810d976d5f31497f30bca98ce786d4fe3ad2e0aa22a8a100049729002c002c00fb8ec1b09b9cda050c96ed1c236ab8bf8926f8faf398f1913f76a2ce13a1ef2db9294f9f3a51969609cd0ab1dfaf6b7644f141befdc4663119aeb39886d1436b08565bacc3d212eaadf80951b1dfcbe76eb2a2fc01719f5295da013094d22270c0d34f21f236708e36aea48782acc658d398a50ab79da8e98cc9ff3ca11a1b8a010883420c21cb39df8052f5fe074d88d255b01c1284593eaee4ad28d5a98c210c3a19ae733843b00f160ab25a15004d71406da00ab9aaeebd63b36c8687cc1af9b540814007fbdc1fda1168ac36c38d1a2e20c20b52bdcc1d95cae02846d34c58a6557b');
INSERT INTO rolesync.stored_files VALUES ('625453c7c59988a41a8eb8bed0b9d7b94db7b874353b7f274ff54cf61c490080', 0, '\x28b52ffd20692d0200940349642c437573746f6d526f6c650a616461406578616d706c652e636f6d2c41756469746f720a626f6274686f720a6976796a6f436f6163680a0310047960a579b62b03');

INSERT INTO rolesync.sync_runs VALUES (1, 'sync', 'applied', 'cli:operator', NULL, now() - interval '1.247932 s', now() - interval '1.139101 s', NULL, NULL, '{"orgs": {"created": 3, "deleted": 0, "updated": 0}, "roles": {"created": 7, "deleted": 0, "updated": 0}, "users": {"created": 8, "updated": 0, "deactivated": 0, "reactivated": 0}, "assignments": {"created": 7, "revoked": 0}}', '{"roles": 0, "users": 0, "assignments": 0}', 0, 0, '{"groups": [], "rejected_rows": 0}', '[{"path": "import/org/org.csv", "bytes": 84, "sha256": "94b53755012b040bc94aad5bfe8b4712d366fa8b69cacd9f0b5115b5a9dfe5fb"}, {"path": "import/org/org_role.csv", "bytes": 75, "sha256": "40d9f00d7516dc4f925f76475bc04ac83e587c5ad7219dd5c6295ab0380e8f35"}, {"path": "import/user/internal/user.csv", "bytes": 571, "sha256": "075b80f8f6401656c08b1823f3a88a1ef501958f0fc0d573c90420503ed6d112"}, {"path": "import/user/internal/user_role/role.csv", "bytes": 418, "sha256": "614a553b0b44882858cddd663c3f15babbec8dcc2baceeba3afb444ecd0237b1"}, {"path": "import/user/internal/user_role/user_role.csv", "bytes": 179, "sha256": "506c80247bd0479ba9edeba15fe00cafa558d745799a953091e7ef1c91b30a1b"}]', 'c22a55c9cdbd2e37731cd7479e957b686433f7f49c9f808ef577fd5074895f2a', '860317dc8a8ef53b80602ab88a6ccd064bd033c361a468ba6d691bb92f8fd5f3', 1, 25);
INSERT INTO rolesync.sync_runs VALUES (2, 'sync', 'applied', 'cli:operator', NULL, now() - interval '0.495189 s', now() - interval '0.392710 s', NULL, NULL, '{"orgs": {"created": 1, "deleted": 0, "updated": 0}, "roles": {"created": 1, "deleted": 1, "updated": 2}, "users": {"created": 1, "updated": 1, "deactivated": 2, "reactivated": 0}, "assignments": {"created": 2, "revoked": 2}}', '{"roles": 1, "users": 2, "assignments": 2}', 1, 1, '{"groups": [{"count": 1, "problems": [{"code": "bad_permission", "file": "role.csv", "line": 7, "value": "FUL", "column": "Course", "message": "\"FUL\" is not a permission: did you mean FULL? Allowed, joined by \"|\": FULL, NONE, WRITE, READ, CREATE, EDIT, DELETE, ENROLL, REPORT.", "severity": "error"}]}, {"count": 1, "problems": [{"code": "deactivated_user", "file": "user_role.csv", "line": 6, "value": "eve@example.com", "column": "Id", "message": "eve@example.com is deactivated, so \"Author\" grants nothing until they are back.", "severity": "warning"}]}], "rejected_rows": 1}', '[{"path": "import/org/org.csv", "bytes": 103, "sha256": "c27e34a76c06a3d94a50e865bacfeb4c7573e0b44a9b5581c80d61e40d3d8803"}, {"path": "import/org/org_role.csv", "bytes": 75, "sha256": "75a9747628dd4ba02909dc7ccb2f467f288f1c5138ec03dc95f00f06f008ee96"}, {"path": "import/user/internal/user.csv", "bytes": 588, "sha256": "aee7ac018da4d4c61340406fa6adad9c6ca24a5a53d8bd518ae381a35cec4403"}, {"path": "import/user/internal/user_role/role.csv", "bytes": 453, "sha256": "df3c7b920a9c7f76f3b1addc55df4b4d6354be2fc96c463390d3ff539c51f216"}, {"path": "import/user/internal/user_role/user_role.csv", "bytes": 179, "sha256": "befbc40b3162be17b0e552c7d81630bc6e1571048eb15d3ea321a87b771e3484"}]', 'c7d524a277952f18bc9a5a4ea811d335d6382590c17c1bbd7ba99757ecafce61', '5998f6e940d7bc7c00164d21c47d481c1e252eb74510b0079c1bcfc4bc242987', 36, 48);
INSERT INTO rolesync.sync_runs VALUES (3, 'sync', 'held', 'cli:operator', NULL, now() - interval '0.232150 s', now() - interval '0.153552 s', NULL, 'It would remove 4 of 7 users (guard.max_removal_percent is 20).', '{"orgs": {"created": 0, "deleted": 0, "updated": 0}, "roles": {"created": 0, "deleted": 0, "updated": 0}, "users": {"created": 1, "updated": 1, "deactivated": 4, "reactivated": 1}, "assignments": {"created": 1, "revoked": 4}}', '{"roles": 0, "users": 4, "assignments": 3}', 1, 0, '{"groups": [{"count": 1, "problems": [{"code": "bad_permission", "file": "role.csv", "line": 7, "value": "FUL", "column": "Course", "message": "\"FUL\" is not a permission: did you mean FULL? Allowed, joined by \"|\": FULL, NONE, WRITE, READ, CREATE, EDIT, DELETE, ENROLL, REPORT.", "severity": "error"}]}], "rejected_rows": 1}', '[{"path": "import/org/org.csv", "bytes": 103, "sha256": "c27e34a76c06a3d94a50e865bacfeb4c7573e0b44a9b5581c80d61e40d3d8803"}, {"path": "import/org/org_role.csv", "bytes": 75, "sha256": "75a9747628dd4ba02909dc7ccb2f467f288f1c5138ec03dc95f00f06f008ee96"}, {"path": "import/user/internal/user.csv", "bytes": 446, "sha256": "e3181b030168b5a8881c0285a5d21b626aeb04999163daae1c97a668fce1c3ba"}, {"path": "import/user/internal/user_role/role.csv", "bytes": 453, "sha256": "df3c7b920a9c7f76f3b1addc55df4b4d6354be2fc96c463390d3ff539c51f216"}, {"path": "import/user/internal/user_role/user_role.csv", "bytes": 105, "sha256": "625453c7c59988a41a8eb8bed0b9d7b94db7b874353b7f274ff54cf61c490080"}]', 'e6f7b194ba2f2e158ad0f01d0e38db1912c662ad3e2d41c80af0dfda8bae9272', 'fa3ad80dda8da62f0656e14863a2708e8fd3eeefe3e1fd83a7f0d08d9da28453', 1, 12);

INSERT INTO rolesync.user_group_members VALUES (1, 8);

INSERT INTO rolesync.user_groups VALUES (1, 'Night Shift');

INSERT INTO rolesync.users VALUES (1, 'ada@example.com', 'Ada', true, 'csv', 'user.csv', NULL, 'Director', '', '', '{}', '{"Location": "Lisbon"}');
INSERT INTO rolesync.users VALUES (2, 'bob@example.com', 'Bob', true, 'csv', 'user.csv', 'ada@example.com', 'Lead', '', '', '{Authors,Mentors}', '{"Location": "London"}');
INSERT INTO rolesync.users VALUES (4, 'Dee@Example.com', 'Dée Weiß', true, 'csv', 'user.csv', 'bob@example.com', 'Engineer', '', 'Resellers', '{}', '{"Location": "Berlin"}');
INSERT INTO rolesync.users VALUES (7, 'gus@example.com', 'Gus', true, 'csv', 'user.csv', 'cy@example.com', 'Intern', '', '', '{}', '{"Location": "London"}');
INSERT INTO rolesync.users VALUES (8, 'hal@example.com', 'Hal', true, 'csv', 'user.csv', 'cy@example.com', 'Intern', '', '', '{}', '{"Location": "London"}');
INSERT INTO rolesync.users VALUES (9, 'uma@example.com', 'Uma', true, 'ui', NULL, 'ada@example.com', '', '', '', '{}', '{}');
INSERT INTO rolesync.users VALUES (3, 'cy@example.com', 'Cy Young', true, 'csv', 'user.csv', 'ada@example.com', 'Lead', 'Partners', '', '{Mentors}', '{"Location": "Lisbon"}');
INSERT INTO rolesync.users VALUES (5, 'eve@example.com', 'Eve', false, 'csv', 'user.csv', 'ada@example.com', 'Analyst', '', '', '{}', '{"Location": "Berlin"}');
INSERT INTO rolesync.users VALUES (6, 'fay@example.com', 'Fay', false, 'csv', 'user.csv', 'ada@example.com', 'Analyst', '', '', '{}', '{"Location": "Lisbon"}');
INSERT INTO rolesync.users VALUES (10, 'ivy@example.com', 'Ivy', true, 'csv', 'user.csv', 'bob@example.com', 'Engineer', '', '', '{Authors}', '{"Location": "London"}');

SELECT pg_catalog.setval('rolesync.api_tokens_id_seq', 1, true);

SELECT pg_catalog.setval('rolesync.audit_events_id_seq', 48, true);

SELECT pg_catalog.setval('rolesync.orgs_id_seq', 4, true);

SELECT pg_catalog.setval('rolesync.outbox_id_seq', 6, true);

SELECT pg_catalog.setval('rolesync.planned_events_id_seq', 12, true);

SELECT pg_catalog.setval('rolesync.roles_id_seq', 9, true);

SELECT pg_catalog.setval('rolesync.sync_runs_id_seq', 3, true);

SELECT pg_catalog.setval('rolesync.user_groups_id_seq', 1, true);

SELECT pg_catalog.setval('rolesync.users_id_seq', 10, true);

ALTER TABLE ONLY rolesync._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY rolesync.api_tokens
    ADD CONSTRAINT api_tokens_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.api_tokens
    ADD CONSTRAINT api_tokens_secret_hash_key UNIQUE (secret_hash);

ALTER TABLE ONLY rolesync.assignments
    ADD CONSTRAINT assignments_pkey PRIMARY KEY (user_id, role_id);

ALTER TABLE ONLY rolesync.audit_events
    ADD CONSTRAINT audit_events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.console_sessions
    ADD CONSTRAINT console_sessions_pkey PRIMARY KEY (secret_hash);

ALTER TABLE ONLY rolesync.entities
    ADD CONSTRAINT entities_pkey PRIMARY KEY (name);

ALTER TABLE ONLY rolesync.grant_rules
    ADD CONSTRAINT grant_rules_pkey PRIMARY KEY (entity, action, needs_entity, needs_actions);

ALTER TABLE ONLY rolesync.orgs
    ADD CONSTRAINT orgs_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.planned_events
    ADD CONSTRAINT planned_events_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.roles
    ADD CONSTRAINT roles_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.schedule_slots
    ADD CONSTRAINT schedule_slots_pkey PRIMARY KEY (slot);

ALTER TABLE ONLY rolesync.sign_in_links
    ADD CONSTRAINT sign_in_links_pkey PRIMARY KEY (secret_hash);

ALTER TABLE ONLY rolesync.state
    ADD CONSTRAINT state_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY rolesync.stored_files
    ADD CONSTRAINT stored_files_pkey PRIMARY KEY (sha256, part);

ALTER TABLE ONLY rolesync.sync_runs
    ADD CONSTRAINT sync_runs_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.user_group_members
    ADD CONSTRAINT user_group_members_pkey PRIMARY KEY (group_id, user_id);

ALTER TABLE ONLY rolesync.user_groups
    ADD CONSTRAINT user_groups_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolesync.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

CREATE UNIQUE INDEX administrators_email ON rolesync.administrators USING btree (rolesync.fold(email) COLLATE "C");

CREATE UNIQUE INDEX api_tokens_name ON rolesync.api_tokens USING btree (rolesync.fold(name) COLLATE "C") WHERE (revoked_at IS NULL);

CREATE INDEX assignments_role ON rolesync.assignments USING btree (role_id);

CREATE INDEX audit_events_at ON rolesync.audit_events USING brin (at);

CREATE UNIQUE INDEX orgs_customer_id ON rolesync.orgs USING btree (rolesync.fold(customer_id) COLLATE "C");

CREATE INDEX orgs_parent ON rolesync.orgs USING btree (parent_id);

CREATE INDEX outbox_waiting ON rolesync.outbox USING btree (channel, is_urgent DESC, id) WHERE (next_attempt_at IS NOT NULL);

CREATE UNIQUE INDEX roles_customer_id ON rolesync.roles USING btree (rolesync.fold(customer_id) COLLATE "C") WHERE (customer_id IS NOT NULL);

CREATE UNIQUE INDEX roles_name ON rolesync.roles USING btree (rolesync.fold(name) COLLATE "C");

CREATE INDEX roles_org ON rolesync.roles USING btree (org_id) WHERE (org_id IS NOT NULL);

CREATE INDEX sync_runs_running ON rolesync.sync_runs USING btree (id) WHERE (status = 'running'::text);

CREATE INDEX user_group_members_user ON rolesync.user_group_members USING btree (user_id);

CREATE UNIQUE INDEX user_groups_name ON rolesync.user_groups USING btree (rolesync.fold(name) COLLATE "C");

CREATE UNIQUE INDEX users_email ON rolesync.users USING btree (rolesync.fold(email) COLLATE "C");

CREATE INDEX users_manager ON rolesync.users USING btree (rolesync.fold(manager_email) COLLATE "C");

CREATE TRIGGER no_ui_assignment_of_csv_role AFTER INSERT OR UPDATE ON rolesync.assignments FOR EACH ROW WHEN ((new.source = 'ui'::text)) EXECUTE FUNCTION rolesync.refuse_ui_assignment_of_csv_role();

CREATE TRIGGER revise BEFORE UPDATE ON rolesync.roles FOR EACH ROW EXECUTE FUNCTION rolesync.revise_role();

CREATE TRIGGER wait_for_run BEFORE INSERT OR DELETE OR UPDATE ON rolesync.assignments FOR EACH STATEMENT EXECUTE FUNCTION rolesync.wait_for_run();

CREATE TRIGGER wait_for_run BEFORE INSERT OR DELETE OR UPDATE ON rolesync.orgs FOR EACH STATEMENT EXECUTE FUNCTION rolesync.wait_for_run();

CREATE TRIGGER wait_for_run BEFORE INSERT OR DELETE OR UPDATE ON rolesync.roles FOR EACH STATEMENT EXECUTE FUNCTION rolesync.wait_for_run();

CREATE TRIGGER wait_for_run BEFORE INSERT OR DELETE OR UPDATE ON rolesync.users FOR EACH STATEMENT EXECUTE FUNCTION rolesync.wait_for_run();

ALTER TABLE ONLY rolesync.assignments
    ADD CONSTRAINT assignments_role_id_fkey FOREIGN KEY (role_id) REFERENCES rolesync.roles(id) ON DELETE CASCADE;

ALTER TABLE ONLY rolesync.assignments
    ADD CONSTRAINT assignments_user_id_fkey FOREIGN KEY (user_id) REFERENCES rolesync.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY rolesync.grant_rules
    ADD CONSTRAINT grant_rules_entity_fkey FOREIGN KEY (entity) REFERENCES rolesync.entities(name);

ALTER TABLE ONLY rolesync.grant_rules
    ADD CONSTRAINT grant_rules_needs_entity_fkey FOREIGN KEY (needs_entity) REFERENCES rolesync.entities(name);

ALTER TABLE ONLY rolesync.orgs
    ADD CONSTRAINT orgs_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES rolesync.orgs(id);

ALTER TABLE ONLY rolesync.roles
    ADD CONSTRAINT roles_org_id_fkey FOREIGN KEY (org_id) REFERENCES rolesync.orgs(id);

ALTER TABLE ONLY rolesync.user_group_members
    ADD CONSTRAINT user_group_members_group_id_fkey FOREIGN KEY (group_id) REFERENCES rolesync.user_groups(id) ON DELETE CASCADE;

ALTER TABLE ONLY rolesync.user_group_members
    ADD CONSTRAINT user_group_members_user_id_fkey FOREIGN KEY (user_id) REFERENCES rolesync.users(id) ON DELETE CASCADE;

GRANT SELECT ON TABLE rolesync.entities TO PUBLIC;

GRANT SELECT ON TABLE rolesync.grant_rules TO PUBLIC;
